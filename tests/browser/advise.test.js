import assert from "node:assert/strict";
import {
  answerTo,
  downloaded,
  errorBeside,
  looksRight,
  pageTest,
  press,
  runCurl,
  saveAs,
  settled,
  text,
} from "./harness.js";
import { about, advise, csv, MARKUP, PRICES, SCRIPT, upload, usageOf } from "./seller.js";

pageTest("from an upload to advice, a saved scenario and an export", async (page, server) => {
  const usage = usageOf(100);
  await upload(page, usage);
  assert.match(await text(page, ".reading summary"), /100 customers/);
  await looksRight(page, "reading");

  const advice = await advise(page);
  assert.equal(advice.assumptions.margin, 0.6);
  assert.equal(await text(page, ".summary"), advice.summary);
  assert.equal(await text(page, ".big"), about(advice.outlook.expected));
  assert.deepEqual(await page.locator(".plan h3").allInnerTexts(), [
    "List prices",
    ...advice.plans.map((plan) => plan.name),
  ]);
  assert.equal(await page.locator(".chart canvas").count(), 2);

  assert.equal(await text(page, ".customers tbody th"), SCRIPT);
  assert.equal(await page.locator("main script").count(), 0);
  await press(page, "Bill today");
  await press(page, "Bill today");
  assert.equal(await text(page, ".customers tbody th"), "customer-99");
  await press(page, "Next");
  assert.equal(await text(page, ".customers tbody th"), "customer-84");
  await page.getByLabel("Find a customer").fill("<SCRIPT");
  assert.deepEqual(await page.locator(".customers tbody th").allInnerTexts(), [SCRIPT]);
  const lines = (await downloaded(page, "Download CSV")).trim().split("\n");
  assert.equal(lines.length, 101);
  assert.ok(lines[1].includes(SCRIPT) && !lines[2].startsWith("="));

  assert.deepEqual((await runCurl(page, server, [usage, PRICES])).plans, advice.plans);
  await looksRight(page, "curl");
  await page.keyboard.press("Escape");

  await press(page, "Save scenario");
  await page.getByRole("dialog").getByLabel("Name").fill("launch");
  await page.getByLabel("Description").fill(MARKUP);
  await looksRight(page, "save");
  await press(page, "Save");
  const link = await page.getByLabel("Link").inputValue();
  await page.goto("about:blank");
  await page.goto(link);
  await settled(page);
  assert.equal(await text(page, ".lead"), MARKUP);
  assert.equal(await page.locator(".plan:visible").count(), advice.plans.length + 1);
  await looksRight(page, "scenario");

  await answerTo(page, "/v1/export/stripe", () => press(page, "Export to billing"));
  await looksRight(page, "export");
  for (const system of ["metronome", "lago", "openmeter"]) {
    const answer = await answerTo(page, system, () =>
      page.getByLabel("Billing system").selectOption(system),
    );
    assert.equal(await downloaded(page, "Download script"), answer.script.text);
    assert.match(await text(page, "dialog pre"), new RegExp(`python3 ${system}-plans.py`));
    await page.getByText(/^Or send the/).click();
    assert.deepEqual(JSON.parse(await downloaded(page, "Download JSON")), answer);
    assert.deepEqual(
      answer.plans.map((plan) => plan.fee),
      advice.plans.map((plan) => plan.fee),
    );
  }
});

pageTest("the example leads with money a month", async (page) => {
  await page.goto("/");
  await looksRight(page, "welcome");
  const { plans, outlook } = await answerTo(page, "/v1/advice", () =>
    press(page, "Try the example"),
  );
  assert.equal(await text(page, ".big"), about(outlook.expected, "$"));
  assert.equal(
    await text(page, ".plan:nth-child(2) .price span"),
    `$${plans[0].fee.toLocaleString("en-US")}`,
  );
  await looksRight(page, "advise");

  await page
    .getByLabel("Usage file")
    .setInputFiles(csv("mine.csv", ["customer,amount", "acme,10"]));
  await settled(page);
  assert.equal(await page.getByLabel("Gross margin").inputValue(), "");
  assert.equal(await page.locator(".verdict, .file:has-text('prices.csv')").count(), 0);
});

pageTest("figures follow every change, and plans can be edited", async (page) => {
  await upload(page, usageOf(60));
  await page.getByLabel("Currency", { exact: true }).fill("usd");
  await page.getByLabel("How many").fill("1");
  await page.getByText("Customers’ response and risk").click();
  await page.getByLabel("How usage responds").selectOption("one");
  await page.getByLabel("Price elasticity").fill("2");
  const first = await advise(page);
  assert.deepEqual([first.plans.length, first.assumptions.elasticities], [1, [2]]);

  const after = (action) => answerTo(page, "/v1/advice", action);
  await page.getByText("Limits and rounding").click();
  const limited = await after(() => page.getByLabel("Deepest discount").fill("15"));
  assert.ok(limited.plans[0].overage.list_multiple >= 0.85);
  await after(() => page.getByLabel("Deepest discount").fill(""));
  const committed = await after(() => page.getByLabel("Format").selectOption("min_spend"));
  assert.ok(committed.plans[0].included > committed.plans[0].fee);
  assert.equal(await text(page, ".big"), about(committed.outlook.expected, "$"));

  const editor = page.locator(".editor");
  const edited = (action) => answerTo(page, "/v1/advice/evaluate", action);
  await edited(() => press(page, "Edit plans"));
  await edited(() => editor.getByLabel("Name").fill(MARKUP));
  const mine = await edited(() => editor.getByLabel("Monthly fee").fill("12.5"));
  assert.equal(await text(page, ".plan:nth-child(2) h3"), MARKUP);
  assert.equal(await text(page, ".plan:nth-child(2) .price span"), "$12.50");
  assert.equal(await text(page, ".big"), about(mine.outlook.expected, "$"));
  assert.ok(
    Math.abs(mine.plans[0].included * mine.plans[0].overage.list_multiple - 12.5) < 1e-9,
    "still a commitment",
  );
  assert.match(await text(page, ".verdict"), /Not held out.*plans tuned to this file look better/s);
  assert.ok(
    await editor.getByLabel("Monthly fee").evaluate((input) => input === document.activeElement),
  );
  await edited(() => press(page, "+ Add a plan"));
  const capped = await edited(() => page.getByLabel("Kind").last().selectOption("capped"));
  assert.equal(capped.plans[1].overage, "blocked");
  await looksRight(page, "edited");

  await answerTo(page, "/v1/scenarios/mine", () => saveAs(page, "mine"));
  const saved = await (await page.request.get("/v1/scenarios/mine")).json();
  assert.deepEqual([saved.plans[0].fee, saved.market.returns_to_scale], [12.5, 0.5]);
  await page.keyboard.press("Escape");
  await press(page, "Back to the recommendation");
  await settled(page);
  assert.equal(await text(page, ".big"), about(committed.outlook.expected, "$"));
});

pageTest(
  "a file's columns can be corrected, and errors appear beside their fields",
  async (page) => {
    await upload(page, usageOf(60, "who"));
    await looksRight(page, "unmapped");
    await page.getByLabel("Customer column").selectOption("who");
    await settled(page);
    assert.match(await text(page, ".reading summary"), /60 customers/);

    await press(page, "Get advice");
    assert.match(await errorBeside(page, "Gross margin"), /margin/);
    await page.getByLabel("Gross margin").fill("160");
    assert.equal(await errorBeside(page, "Gross margin"), "Enter a number from 0.1 to 99.9.");
    const first = await advise(page);
    assert.equal(await page.locator(".field-error, .notice.error").count(), 0);

    await page
      .getByLabel("Price list")
      .setInputFiles(csv("other.csv", ["model,input,output", "big,6,30"]));
    assert.match(await errorBeside(page, "Price list"), /large/);
    assert.match(await text(page, ".notices"), /from before this change/);
    await looksRight(page, "unpriced");
    await press(page.getByRole("alert"), "Other names for models");
    const repriced = await answerTo(page, "/v1/advice", () =>
      page.keyboard.insertText("large = big"),
    );
    assert.ok(Math.abs(repriced.current.revenue / first.current.revenue - 2) < 1e-9);
  },
  { refusals: [422] },
);

pageTest("with too few customers the advice is to keep today's prices", async (page) => {
  await upload(page, usageOf(5));
  await advise(page);
  assert.match(await text(page, ".summary"), /^Keep today's prices/);
  assert.equal(
    await page
      .locator(".headline")
      .or(page.getByRole("button", { name: "Export to billing" }))
      .count(),
    0,
  );
  await looksRight(page, "keep");
  await saveAs(page, "today");
  await page.getByRole("link", { name: "Open it" }).click();
  await page.getByRole("heading", { name: "The optimal menu" }).waitFor();
  await page.getByRole("link", { name: "Advise", exact: true }).click();
  await answerTo(page, "/v1/advice/evaluate", () => press(page, "Try a plan of your own"));
  assert.equal(await page.locator(".plan:visible").count(), 2);
});

pageTest(
  "a dropped file is read, and long work shows progress and can be cancelled",
  async (page) => {
    await page.goto("/");
    const dataTransfer = await page.evaluateHandle(() => {
      const dropped = new DataTransfer();
      dropped.items.add(new File(["customer,amount\nacme,10\n"], "dropped.csv"));
      return dropped;
    });
    // The request is held, so the work lasts as long as the test needs.
    await page.route("**/inspect", () => {}, { times: 1 });
    await page.getByLabel("Usage file").dispatchEvent("drop", { dataTransfer });
    await page.getByRole("progressbar").waitFor();
    await press(page, "Cancel");
    await answerTo(page, "/inspect", () => press(page, "Try again"));
    assert.match(await text(page, ".reading summary"), /1 customer ·/);
  },
);
