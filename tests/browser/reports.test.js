import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import {
  answerTo,
  downloaded,
  looksRight,
  pageTest,
  press,
  rowsOf,
  settled,
  text,
} from "./harness.js";
import { about, advise, csv, MARKUP, PRICES, SCRIPT, upload, usageOf } from "./seller.js";
import {
  command,
  figuresOf,
  fillInReport,
  linkOnShow,
  NAME,
  open,
  saveReport,
  TITLE,
} from "./sharing.js";

const EXAMPLES = resolve(import.meta.dirname, "../../crates/service/assets/examples");
const USAGE = usageOf(40);
const PLANS = csv("plans.csv", ["name,fee,included,overage", "Pro <!--,60,0,0"]);
const SUBSCRIBERS = csv("subscribers.csv", [
  "customer,plan",
  ...[SCRIPT, "=1+1"].map((name) => `${name},Pro <!--`),
  ...Array.from({ length: 38 }, (_, i) => `customer-${i + 2},Pro <!--`),
]);

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const fact = (page, label) => text(page, `.verdict dt:text-is("${label}") + dd`);
const cells = (page, label) => page.locator(`tr:has(th:text-is("${label}")) td`).allInnerTexts();

/** The rows of a CSV, with numbers as numbers, since 20 may also be written 20.0. */
function valuesOf(table) {
  const value = (cell) => (cell === "" || Number.isNaN(Number(cell)) ? cell : Number(cell));
  return rowsOf(table).map((row) => Object.entries(row).map(([name, cell]) => [name, value(cell)]));
}

async function adviseOnOnePlan(page) {
  await upload(page, USAGE);
  await page.getByLabel("Currency", { exact: true }).fill("eur");
  await page.getByLabel("How many").fill("1");
  await page.getByText("Customers’ response and risk").click();
  await page.getByLabel("How usage responds").selectOption("one");
  await page.getByLabel("Price elasticity").fill("2");
  return advise(page);
}

/** Opens a file from the disk, in a profile of its own that has no network. */
async function openOffline(server, path) {
  const page = await server.newProfile();
  await page.context().setOffline(true);
  await page.goto(pathToFileURL(path).href);
  await page.locator(".verdict").waitFor();
  return page;
}

async function enterKey(page, key) {
  await page.getByLabel("Key", { exact: true }).fill(key);
  await page.keyboard.press("Enter");
}

pageTest("advice goes from a file to a link and an HTML file", async (page, server) => {
  const advice = await adviseOnOnePlan(page);
  assert.equal(advice.input.currency, "EUR");
  const shown = await figuresOf(page);
  await fillInReport(page, "Save report", { title: TITLE, withNames: true });
  await looksRight(page, "report-save");
  await press(page, "Save");
  const link = await linkOnShow(page);
  assert.equal(link, `${server.url}/#/reports/${NAME}?version=1`);
  assert.deepEqual((await (await page.request.get(`/v1/reports/${NAME}`)).json()).answer, advice);

  const colleague = await open(await server.newProfile(), link);
  assert.equal(await text(colleague, "h1"), TITLE);
  assert.deepEqual(await figuresOf(colleague), shown);
  assert.equal(await text(colleague, ".big"), about(advice.outlook.expected, "€"));
  assert.equal(await fact(colleague, "Period"), "1 Jan 2026 to 30 Apr 2026");
  assert.deepEqual(
    (await colleague.locator(".checksum").allInnerTexts()).sort(),
    [sha256(USAGE.buffer), sha256(PRICES.buffer)].sort(),
  );
  const words = await text(colleague, ".view");
  for (const statement of advice.assumptions.statements) assert.ok(words.includes(statement));
  assert.doesNotMatch(words, /θ|Edit plans/);
  await looksRight(colleague, "report");
  const table = await downloaded(colleague, "Download CSV");
  assert.equal(table, await downloaded(page, "Download CSV"));
  const exported = await answerTo(colleague, "/v1/export/stripe", () =>
    press(colleague, "Export to billing"),
  );
  assert.equal(exported.plans[0].fee, advice.plans[0].fee);
  assert.equal(await colleague.getByRole("dialog").getByLabel("Currency").inputValue(), "EUR");
  await colleague.keyboard.press("Escape");

  const path = join(server.folder, "report.html");
  writeFileSync(path, await downloaded(colleague, "Download HTML"));
  await fillInReport(page, "Download HTML", {});
  assert.doesNotMatch(await downloaded(page, "Download"), /customer-\d|alert\(1\)/);

  const file = await openOffline(server, path);
  assert.deepEqual([await file.title(), await text(file, "h1")], [TITLE, TITLE]);
  assert.deepEqual(await figuresOf(file), shown);
  await looksRight(file, "report-file");
  assert.equal(await file.locator(".chart canvas").count(), 2);
  assert.ok(await file.evaluate(() => [...document.fonts].some((one) => one.status === "loaded")));
  assert.equal(await downloaded(file, "Download CSV"), table);
});

pageTest(
  "an audit's link shows its figures, and no names, to a colleague with a read key",
  async (page, server) => {
    await page.goto("/");
    await page.getByLabel("By subscription").check();
    await page.getByLabel("Price list").setInputFiles(PRICES);
    await page.getByLabel("Usage file").setInputFiles(USAGE);
    await enterKey(page, "writer");
    await page.getByText("The file is ready").waitFor();
    await page.getByLabel("Subscribers").setInputFiles(SUBSCRIBERS);
    await page.getByLabel("load the plans").setInputFiles(PLANS);
    await page.getByLabel("Gross margin").fill("0");
    const audit = await answerTo(page, "/v1/usage/audit", () => press(page, "Audit my plans"));
    const names = new Set(audit.customers.map((one) => one.customer));
    const shown = await figuresOf(page);
    const link = await saveReport(page, { title: "Аудит тарифов" });
    assert.match(link, /#\/reports\/report-\w+\?version=1$/);

    const colleague = await server.newProfile();
    await colleague.goto(link);
    await enterKey(colleague, "reader");
    await settled(colleague);
    assert.equal(await text(colleague, "h1"), "Аудит тарифов");
    assert.deepEqual(
      (await figuresOf(colleague)).filter((one) => !/^Customer \d+$/.test(one)),
      shown.filter((one) => !names.has(one)),
    );
    assert.doesNotMatch(await colleague.content(), /customer-\d|alert\(1\)/);
    await looksRight(colleague, "report-audit");
    assert.match(await downloaded(colleague, "Download HTML"), /<h1>Аудит тарифов/);

    // The page writes these tables itself, so they are held to the command line's.
    const seller = [USAGE.name, "--prices", PRICES.name, "--margin", "0"];
    seller.push("--current-plans", PLANS.name, "--subscribers", SUBSCRIBERS.name);
    const dearer = csv("dearer.csv", ["name,fee,included,overage", "Pro <!--,70,0,0"]);
    const files = [USAGE, PRICES, PLANS, SUBSCRIBERS, dearer];
    const written = (name) => valuesOf(readFileSync(join(server.folder, name), "utf8"));
    await command(server, files, ["audit", ...seller, "--customers-csv", "audit.csv"]);
    assert.deepEqual(valuesOf(await downloaded(page, "Download CSV")), written("audit.csv"));

    const flags = ["--proposal", dearer.name, "--elasticity", "1", "--json"];
    flags.push("--customers-csv", "each.csv", "--replay-csv", "replay.csv");
    flags.push("--html", "mine.html", "--title", TITLE, "--keep-customers");
    const mine = JSON.parse(await command(server, [], ["evaluate", ...seller, ...flags]));
    const file = await openOffline(server, join(server.folder, "mine.html"));
    assert.equal(await text(file, ".big"), about(mine.outlook.expected));
    assert.equal(await text(file, ".plan header"), "Pro <!--\nChanged");
    assert.deepEqual(valuesOf(await downloaded(file, "Download CSV")), written("each.csv"));
    const replay = await downloaded(file, "Download the replay");
    assert.deepEqual(valuesOf(replay), written("replay.csv"));
  },
  {
    settings: { TOKENMENU_READ_KEYS: "reader", TOKENMENU_WRITE_KEYS: "writer" },
    refusals: [401],
  },
);

pageTest(
  "reports are saved without overwriting, compared and deleted",
  async (page, server) => {
    await adviseOnOnePlan(page);
    const evaluated = (action) => answerTo(page, "/v1/advice/evaluate", action);
    const first = await evaluated(() => press(page, "Edit plans"));
    await saveReport(page, { title: "Launch" });

    const fee = page.locator(".editor").getByLabel("Monthly fee");
    await fee.fill("");
    await press(page, "Save report");
    assert.equal(await text(page, "dialog h2"), "The figures are out of date");
    await page.keyboard.press("Escape");

    const second = await evaluated(() => fee.fill(String(first.plans[0].fee + 1)));
    await fillInReport(page, "Save report", { title: "launch!" });
    await press(page, "Save");
    await page.getByText("“Launch” (evaluation").waitFor();
    await looksRight(page, "report-taken");
    await press(page, "Save as its next version");
    assert.match(await linkOnShow(page), /\/launch\?version=2$/);

    await evaluated(() => page.getByLabel("Currency", { exact: true }).fill("gbp"));
    await evaluated(() => page.getByLabel("Gross margin").fill("50"));
    await fillInReport(page, "Save report", { title: "Launch" });
    await press(page, "Save");
    await press(page, "Save as a separate report");
    assert.match(await linkOnShow(page), /\/launch-2\?version=1$/);

    const colleague = await open(await server.newProfile(), "/#/reports/launch?version=1");
    assert.equal(await text(colleague, ".big"), about(first.outlook.expected, "€"));
    assert.match(await text(colleague, ".notice"), /not the latest version/);
    await colleague.getByLabel("Compare with").selectOption("2");
    await colleague.getByText("These reports are comparable").waitFor();
    const expected = [first, second].map(({ outlook }) => outlook.expected);
    assert.deepEqual(
      await cells(colleague, "Expected change in profit a month"),
      [...expected, expected[1] - expected[0]].map((amount) => about(amount, "€")),
    );
    assert.match(await text(colleague, ".notice.warning"), /The ranges overlap/);
    await looksRight(colleague, "reports-compared");

    await colleague.getByRole("link", { name: "All reports" }).click();
    await colleague.getByLabel("Compare launch!").check();
    await colleague.getByLabel("Compare Launch", { exact: true }).check();
    await looksRight(colleague, "reports");
    await press(colleague, "Compare two");
    const unlike = await text(colleague, ".notice.warning");
    assert.match(unlike, /not like for like.*EUR.*GBP.*margin/s);
    const [inEuros, inPounds, gap] = await cells(colleague, "Expected change in profit a month");
    assert.deepEqual([inEuros[1], inPounds[1], gap], ["€", "£", "–"]);

    await open(colleague, "/#/reports/launch");
    await press(colleague, "Delete");
    await colleague.getByLabel("Erase every version").check();
    await press(colleague.getByRole("dialog"), "Delete");
    await colleague.getByLabel("Compare Launch", { exact: true }).waitFor();
    assert.equal(await colleague.locator("tbody tr").count(), 1);
    await open(colleague, "/#/reports/launch?version=1");
    assert.match(await text(colleague, ".notice.error"), /no version 1/);
  },
  { refusals: [404, 412] },
);

pageTest("a price test's design and reading are saved as they were shown", async (page, server) => {
  await page.goto("/#/test");
  await answerTo(page, "/v1/experiments/design", () => press(page, "Try the example"));
  const colleague = await server.newProfile();
  await open(colleague, await saveReport(page));
  assert.deepEqual(await figuresOf(colleague), await figuresOf(page));
  assert.match(await text(colleague, ".view"), /generated example.*cannot be downloaded/s);

  await answerTo(page, "/v1/experiments/read", () => press(page, "Next: read the test"));
  await open(colleague, await saveReport(page));
  assert.deepEqual(await figuresOf(colleague), await figuresOf(page));

  const known = await page.evaluate(async () => [
    ...(await import("./assets/web/js/report/context.js")).EXAMPLE_USAGE,
  ]);
  const tested = ["before", "during"].map((name) => `price-test/${name}.csv`);
  const files = ["usage.csv", "subscriptions/usage.csv", ...tested];
  assert.deepEqual(
    known,
    files.map((name) => sha256(readFileSync(join(EXAMPLES, name)))),
  );
});

pageTest("answers that a program saved are drawn as far as they can be", async (page) => {
  const recorded = resolve(import.meta.dirname, "../fixtures/released/advice.json");
  const [{ answer }] = JSON.parse(readFileSync(recorded, "utf8"));
  // The record leaves out the release's sentences.
  Object.assign(answer, { summary: "Add plans.", reason: "Firm.", confidence: "firm", notes: [] });
  answer.input.warnings = [];
  answer.assumptions.statements = [];
  const answers = {
    released: answer,
    short: { ...answer, customers: undefined },
    stub: { recommendation: "add_plans", plans: [{}], summary: MARKUP },
  };
  for (const [name, one] of Object.entries(answers)) {
    const data = { kind: "advice", answer: one };
    assert.equal((await page.request.put(`/v1/reports/${name}`, { data })).status(), 201);
  }

  await open(page, "/#/reports/released");
  const gain = (answer.validation.profit_ratio - 1) * answer.current.profit;
  assert.equal(await text(page, ".big"), about(gain));
  assert.match(await text(page, ".notice"), /earlier release/);
  assert.doesNotMatch(await text(page, ".view"), /NaN|undefined/);
  await looksRight(page, "report-released");
  await open(page, "/#/reports/short");
  assert.equal(await text(page, ".big"), about(gain));
  assert.equal(await page.locator(".customers").count(), 0);
  await open(page, "/#/reports/stub");
  assert.match(await text(page, ".notice"), /cannot be drawn/);
  assert.equal(await text(page, "p.card"), MARKUP);
  await open(page, "/#/reports/stub/released");
  assert.match(await text(page, ".notice"), /not like for like/);
  assert.match(await text(page, ".sides .notice"), /earlier release/);

  const titles = ["Été 2026", "价格建议", "价格审计", "2026 价格", "?", "x".repeat(500)];
  const names = await page.evaluate(async (all) => {
    const { nameFor } = await import("./assets/web/js/reports/names.js");
    return all.map(nameFor);
  }, titles);
  assert.equal(names[0], "ete-2026");
  assert.equal(new Set(names).size, titles.length);
  for (const name of names) assert.match(name, /^[a-z0-9][a-z0-9-]{0,99}$/);
});

pageTest(
  "a report that is too large is saved without its customers",
  async (page) => {
    await upload(page, usageOf(200));
    await page.getByLabel("How many").fill("1");
    await advise(page);
    await press(page, "Try new prices");
    const dearer = csv("dearer.csv", ["model,input,output", "large,3.3,16.5"]);
    await answerTo(page, "/v1/advice/evaluate", () =>
      page.getByLabel("New prices", { exact: true }).setInputFiles(dearer),
    );
    const shown = await text(page, ".big");
    await fillInReport(page, "Save report", {});
    await press(page, "Save");
    await page.getByLabel("Leave out the table of customers").check();
    await press(page, "Save");
    await open(page, await linkOnShow(page));
    assert.equal(await text(page, ".big"), shown);
    assert.equal(await page.locator(".view:not([hidden]) .customers").count(), 0);
  },
  { settings: { TOKENMENU_MAX_JSON_SIZE: "40KiB" }, refusals: [413] },
);
