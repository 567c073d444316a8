import assert from "node:assert/strict";
import {
  answerTo,
  downloaded,
  errorBeside,
  looksRight,
  pageTest,
  press,
  runCurl,
  settled,
  text,
} from "./harness.js";
import { about, advise, csv, MARKUP, PRICES, sizes, upload } from "./seller.js";

const MONTHS = ["2026-01", "2026-02", "2026-03"];
const FEE = 20;
/** What each subscriber to the unlimited plan costs a month, in whole money. */
const COSTS = sizes(40, 0.8).map((size) => Math.ceil(12 * size));
/** Ten more are on a capped plan for 5, and cost 3 each. */
const LIGHT = Array.from({ length: 10 }, (_, i) => ({ name: `light-${i}`, plan: "Lite", cost: 3 }));
const CUSTOMERS = [...COSTS.map((cost, i) => ({ name: `pro-${i}`, plan: "Pro", cost })), ...LIGHT];

const SUPPLIER_PRICES = csv("supplier.csv", ["model,input,output", "large,1,5"]);
const SUBSCRIBERS = csv("subscribers.csv", [
  "customer,plan",
  ...CUSTOMERS.map(({ name, plan }) => `${name},${plan}`),
]);
const EXPORT = csv("export.csv", [
  "month,customer,model,input_tokens,output_tokens",
  ...CUSTOMERS.flatMap(({ name, cost }) =>
    MONTHS.map((month) => `${month},${name},large,${5e5 * cost},${1e5 * cost}`),
  ),
]);

const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0);
const audited = (page, action) => answerTo(page, "/v1/usage/audit", action);
const evaluated = (page, action) => answerTo(page, "/v1/advice/evaluate", action);

async function typePlan(row, { name, fee, limit, allowance }) {
  await row.getByLabel("Name").fill(name);
  await row.getByLabel("Monthly fee").fill(String(fee));
  await row.getByLabel("Limit").selectOption(limit);
  if (allowance) await row.getByLabel("Allowance").fill(String(allowance));
}

async function startWithTypedPlans(page) {
  await page.goto("/");
  await page.getByLabel("By subscription").check();
  await page.getByLabel("Price list").setInputFiles(SUPPLIER_PRICES);
  await page.getByLabel("Usage file").setInputFiles(EXPORT);
  await page.getByLabel("Subscribers").setInputFiles(SUBSCRIBERS);
  await page.getByText("The file is ready").waitFor();
  const rows = page.locator(".today .entry");
  await typePlan(rows.nth(0), { name: "Pro", fee: FEE, limit: "unlimited" });
  await press(page, "+ Add a plan");
  await typePlan(rows.nth(1), { name: "Lite", fee: 5, limit: "capped", allowance: 4 });
  await page.getByLabel("Gross margin").fill("0");
}

pageTest("from a supplier's export and typed plans to a billing export", async (page, server) => {
  await startWithTypedPlans(page);
  await page.getByText("Enter 0 if the files are your supplier’s bill").waitFor();
  await looksRight(page, "typed-plans");

  const audit = await audited(page, () => press(page, "Audit my plans"));
  const profit = FEE * COSTS.length - sum(COSTS) + 2 * LIGHT.length;
  assert.ok(profit <= -100);
  assert.equal(await text(page, ".big"), `−${-profit}`);
  const losers = COSTS.filter((cost) => cost > FEE).length;
  assert.match(await text(page, ".chart"), new RegExp(`^Pro\\s.* ${losers} of 40 customers`, "s"));
  assert.equal(await page.locator(".chart canvas").count(), 2);
  assert.equal(await text(page, ".customers tbody th"), "pro-0");
  assert.equal((await downloaded(page, "Download CSV")).trim().split("\n").length, 51);
  await looksRight(page, "audit-typed");
  const again = await runCurl(page, server, [EXPORT, SUPPLIER_PRICES, SUBSCRIBERS]);
  assert.deepEqual(again.plans, audit.plans);
  await page.keyboard.press("Escape");

  await answerTo(page, "/v1/advice", () => press(page, "Get advice on these plans"));
  const limit = page.getByLabel("Customers worse off");
  const advice = await answerTo(page, "/v1/advice", () => limit.fill("20"));
  assert.equal(advice.recommendation, "change_plans");
  assert.ok(advice.replay.worse_off_share <= 0.2);
  assert.equal(await text(page, ".big"), about(advice.outlook.expected));
  assert.match(await text(page, ".plan"), /^Pro\s+Changed.*tokens.*Today: 20, unlimited/s);
  assert.equal(await page.getByRole("button", { name: "Save scenario" }).count(), 0);
  await looksRight(page, "line-up");

  const exported = await answerTo(page, "/export/stripe", () => press(page, "Export to billing"));
  assert.match(
    await text(page, ".exported-plans"),
    new RegExp(`^Pro: .${advice.plans[0].fee} a month`),
  );
  assert.equal(await downloaded(page, "Download script"), exported.script.text);
  await page.getByText("A sample usage event").click();
  await page.getByText(/^Or send the/).click();
  assert.deepEqual(JSON.parse(await downloaded(page, "Download JSON")), exported);
  assert.deepEqual(
    exported.plans.map(({ name, fee }) => [name, fee]),
    advice.plans.map(({ name, fee }) => [name, fee]),
  );
  await looksRight(page, "line-up-export");
});

pageTest("a line-up of one's own, and a new price list, are replayed", async (page) => {
  await startWithTypedPlans(page);
  await audited(page, () => press(page, "Audit my plans"));
  await evaluated(page, () => press(page, "Try a line-up of your own"));
  const pro = page.locator(".editor .entry").first();
  await pro.getByLabel("Limit").selectOption("overage");
  await evaluated(page, () => pro.getByLabel("Allowance").fill("30"));
  const overage = COSTS.filter((cost) => cost > 30).map((cost) => cost - 30);
  const worseOff = page.locator(".section", { hasText: "Who is worse off" });
  assert.deepEqual(await worseOff.locator(".tiles .figure").allInnerTexts(), [
    `${overage.length} customers`,
    String(sum(overage)),
    "0",
    String(sum(overage)),
  ]);
  const replay = await downloaded(page, "Download the replay");
  assert.match(replay, new RegExp(`^customer,pro-0,.*,${FEE + overage[0]}(\\.0+)?,`, "m"));
  await looksRight(page, "line-up-edited");
  await page.getByText("Fees and allowances are per seat").waitFor();
  await press(page, "Preview the pricing page");
  assert.match(await text(page, ".pricing header"), /per seat/);
  await page.keyboard.press("Escape");

  await pro.getByLabel("Allowance").fill("");
  const ways = [
    "Export to billing",
    "Preview the pricing page",
    "Download the plans",
    "Download the replay",
  ];
  for (const label of ways) {
    await press(page, label);
    assert.equal(await text(page, "dialog[open] h2"), "The figures are out of date", label);
    await page.keyboard.press("Escape");
  }
  await pro.getByLabel("Allowance").fill("30");
  await settled(page);

  await pro.getByLabel("Overage rate").fill("80");
  await pro.getByText("Did you mean 80% of list price?").waitFor();
  await looksRight(page, "rate-question");
  const { plans } = await evaluated(page, () => press(pro, "Yes, 80%"));
  assert.deepEqual(plans[0].overage, { list_multiple: 0.8 });

  await page.getByLabel("By the token").click();
  await press(page, "Keep my plans");
  assert.ok(await page.getByLabel("By subscription").isChecked());
  assert.equal(await pro.getByLabel("Overage rate").inputValue(), "0.8");

  // The supplier doubles its prices. Nobody on Pro pays more, and Lite's cap refuses the rest.
  await press(page, "Try new prices");
  const dearer = csv("dearer.csv", ["model,input,output", "large,2,10"]);
  await evaluated(page, () => page.getByLabel("New prices", { exact: true }).setInputFiles(dearer));
  const extraCost = sum(COSTS) + LIGHT.length;
  assert.equal(await text(page, ".big"), `−${extraCost.toLocaleString("en-US")}`);
  assert.equal(await page.locator(".worlds, .plan").count(), 0);
  await looksRight(page, "new-prices");
});

pageTest(
  "plans are loaded from a file, matched to a plan column, and kept where nothing helps",
  async (page) => {
    const rows = [1, 2, 3, 4, 5].map((i) => `c${i},Basic,${i},${100 * i}`);
    await page.goto("/");
    await page.getByLabel("By subscription").check();
    const usage = csv("usage.csv", ["customer,plan,amount,requests", ...rows]);
    await page.getByLabel("Usage file").setInputFiles(usage);
    await settled(page);
    await page.getByLabel("Gross margin").fill("0");
    await press(page, "Audit my plans");
    assert.equal(await errorBeside(page, "Name"), "Fill this in.");

    const plans = JSON.stringify([{ name: MARKUP, fee: 9, included: 8, overage: "blocked" }]);
    await page.getByLabel("load the plans").setInputFiles(csv("plans.json", [plans]));
    await page.getByRole("alert").getByText("Basic").waitFor();
    await looksRight(page, "unknown-plan");

    const mended = csv("plans.csv", ["name,fee,included,overage", "Basic,9,8,blocked"]);
    await audited(page, () => page.getByLabel("load the plans").setInputFiles(mended));
    assert.equal(await text(page, ".big"), "30.00");
    await page.getByText("Your plans today").click();
    const dearer = await audited(page, () =>
      page.locator(".today").getByLabel("Monthly fee").fill("10"),
    );
    assert.equal(dearer.current.profit, 35);

    await answerTo(page, "/v1/advice", () => press(page, "Advice"));
    assert.match(await text(page, ".summary"), /^Keep today's plans/);
    await looksRight(page, "keep-plans");
    await evaluated(page, () => press(page, "Try a line-up of your own"));
    assert.match(await text(page, ".plan"), /About 800 requests/);
  },
  { refusals: [422] },
);

pageTest(
  "a misspelt plan is mended in place, and models get their credit multipliers",
  async (page) => {
    const usage = csv("usage.csv", [
      "customer,plan,model,input_tokens,output_tokens",
      "acme,Pro,large,10000000,0",
      "bolt,Pro,small,10000000,0",
    ]);
    // Both models have one price, and the large one costs three times as much.
    const prices = csv("prices.csv", [
      "model,input,output,input_cost,output_cost",
      "large,1,1,1.2,1.2",
      "small,1,1,0.4,0.4",
    ]);
    await upload(page, usage, prices);
    await page.getByLabel("By subscription").check();
    const row = page.locator(".today .entry");
    await typePlan(row, { name: "Por", fee: 9, limit: "unlimited" });
    await press(page, "Audit my plans");
    await page.getByRole("alert").getByText("Por").waitFor();
    await audited(page, () => row.getByLabel("Name").fill("Pro"));
    assert.ok(await row.isVisible(), "the table folded under the user's hands");

    const models = await page.getByRole("group", { name: "By model" }).innerText();
    assert.match(models, /large\s+Below cost\s.*\s1\.50×\s+small\s.*\s0\.50×/s);
    await looksRight(page, "multipliers");
  },
  { refusals: [422] },
);

pageTest("a file of fees gets a question, and no figures", async (page) => {
  const fees = Array.from({ length: 30 }, (_, i) => `customer-${i},${i % 3 ? 20 : 200}`);
  await upload(page, csv("fees.csv", ["customer,amount", ...fees]), PRICES);
  await advise(page);
  assert.match(await text(page, ".results"), /looks like subscriptions/);
  assert.doesNotMatch(await text(page, ".results"), /`|--|a month/);
  await looksRight(page, "premise");

  const insist = () => press(page, "No, customers paid by the token");
  const advice = await answerTo(page, "/v1/advice", insist);
  assert.ok(advice.summary.startsWith(await text(page, ".summary")));

  // What was said of one file does not hold for the next.
  await page.getByLabel("Usage file").setInputFiles(csv("more.csv", ["customer,amount", ...fees]));
  await settled(page);
  await advise(page);
  await press(page, "We charge by subscription");
  await page.getByText("Your plans today").waitFor();
  assert.ok(await page.getByLabel("By subscription").isChecked());
  assert.match(await text(page, ".file"), /more\.csv/);
});

pageTest("the example of a seller that loses money starts with its audit", async (page) => {
  await page.goto("/");
  await page.getByLabel("By subscription").check();
  await looksRight(page, "welcome-subscriptions");
  const audit = await audited(page, () => press(page, "Try the example"));
  assert.ok(audit.current.profit < 0);
  assert.match(await text(page, ".today summary"), /Free · Pro · Team/);
  await looksRight(page, "audit");
  const advice = await answerTo(page, "/v1/advice", () => press(page, "Get advice on these plans"));
  assert.deepEqual(advice.input.files, audit.input.files);

  await page.getByLabel("By the token").check();
  await page.getByText("Which plans should you publish").waitFor();
  assert.equal(await page.locator(".file:visible").count(), 0);
});
