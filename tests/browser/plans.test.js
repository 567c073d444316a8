// Plans as a download, and as a pricing page.

import assert from "node:assert/strict";
import { answerTo, downloaded, looksRight, pageTest, press, rowsOf, text } from "./harness.js";
import { advise, csv, MARKUP, upload } from "./seller.js";

const BILLS = [8, 30, 75, 160, 420, 2000];
const USAGE = csv("usage.csv", [
  "month,customer,amount",
  ...BILLS.flatMap((bill, i) => [1, 2, 3].map((month) => `2026-0${month},client-${i},${bill}`)),
]);

const evaluated = (page, action) => answerTo(page, "/v1/advice/evaluate", action);

function total(rows, column) {
  return rows.reduce((sum, row) => sum + Number(row[column]), 0);
}

function assertClose(actual, expected, what) {
  const isClose = Math.abs(actual - expected) <= 1e-9 * Math.max(1, Math.abs(expected));
  assert.ok(isClose, `${what}: ${actual} is not ${expected}`);
}

/** Downloads the plans, and checks that they account for everybody and for all the money. */
async function plansThatAddUp(page, { outcome, paying_customers }) {
  const rows = rowsOf(await downloaded(page, "Download the plans"));
  for (const column of ["revenue", "cost", "profit"]) {
    assertClose(total(rows, column), outcome[column], column);
  }
  assertClose(total(rows, "share"), 1, "share");
  if (paying_customers) assertClose(total(rows, "customers"), paying_customers, "customers");
  return rows;
}

/** The bill that the preview gives as the lowest. */
async function lowestBill(page, usage) {
  await page.getByLabel("Usage a month").fill(String(usage));
  return Number((await text(page, ".cheapest .tier-bill b")).replace(/[$,]/g, ""));
}

pageTest("the plans' CSV adds up, and the preview bills as the simulator does", async (page) => {
  await upload(page, USAGE, []);
  await advise(page);
  await evaluated(page, () => press(page, "Try a plan of your own"));
  const [first, second] = [0, 1].map((i) => page.locator(".editor .entry").nth(i));
  await first.getByLabel("Name").fill('=Big, "bold"');
  await first.getByLabel("Monthly fee").fill("50");
  await first.getByLabel("Discount").fill("25");
  await press(page, "+ Add a plan");
  await second.getByLabel("Kind").selectOption("capped");
  await second.getByLabel("Name").fill(MARKUP);
  await second.getByLabel("Monthly fee").fill("20");
  await second.getByLabel("Included usage").fill("100");
  const answer = await evaluated(page, () => second.getByLabel("Included usage").fill("80"));

  const rows = await plansThatAddUp(page, answer);
  assert.deepEqual(
    rows.map((row) => row.name),
    ['\'=Big, "bold"', MARKUP, "List prices", "Customers who leave"],
  );
  assert.ok(rows[2].revenue > 0);

  await press(page, "Preview the pricing page");
  assert.deepEqual(await page.locator(".tier h4").allInnerTexts(), [
    "Pay as you go",
    MARKUP,
    '=Big, "bold"',
  ]);
  // A quarter off repays a fee of 50 from 200.
  assert.deepEqual(await page.locator(".tier .suits").allInnerTexts(), [
    "Best if you use up to 20, or 80 to 200 a month",
    "Best if you use 20 to 80 a month",
    "Best if you use over 200 a month",
  ]);
  let change = 0;
  for (const bill of BILLS) change += (await lowestBill(page, bill)) - bill;
  // The same usage costs the seller the same, so the replay's change in profit is that in bills.
  assertClose(change, answer.replay.switching, "the bills");
  assert.match(await text(page, ".tier:nth-child(2)"), /Past this plan’s limit/);
  await page.getByRole("slider").press("Home");
  assert.equal(
    await text(page, ".pricing-verdict"),
    "Pay as you go costs you least: 2.00 a month.",
  );
  assert.doesNotMatch(await text(page, ".pricing"), /profit|revenue|margin|client-|60%/i);
  await looksRight(page, "preview");
  await page.keyboard.press("Escape");

  const withdrawn = await evaluated(page, () => page.getByLabel("Withdraw list prices").check());
  const fewer = await plansThatAddUp(page, withdrawn);
  assert.deepEqual(
    fewer.map((row) => row.kind),
    ["plan", "plan", "none"],
  );
  assert.ok(fewer[2].customers > 0);
});

pageTest("the preview keeps a supplier's prices from customers", async (page) => {
  // A million tokens cost the seller 2, so the allowance of 37 is 18.5 million.
  const usage = csv("usage.csv", [
    "customer,plan,model,input_tokens,output_tokens",
    "acme,Pro,large,30000000,0",
    "bolt,Pro,large,1000000,0",
  ]);
  await upload(page, usage, csv("supplier.csv", ["model,input,output", "large,2,9"]));
  await page.getByLabel("By subscription").check();
  const plans = csv("plans.csv", ["name,fee,included,overage", "Pro,49,37,1.5"]);
  await page.getByLabel("load the plans").setInputFiles(plans);
  await page.getByLabel("Gross margin").fill("0");
  await press(page, "Audit my plans");
  const answer = await evaluated(page, () => press(page, "Try a line-up of your own"));
  await plansThatAddUp(page, answer);

  await press(page, "Preview the pricing page");
  assert.match(await text(page, ".tier"), /18\.5M tokens.*about 3\.00 per million tokens/s);
  assert.equal(await lowestBill(page, 30), 49 + 1.5 * (60 - 37));
  assert.doesNotMatch(await text(page, ".pricing"), /37|list price|%/);
  await looksRight(page, "preview-subscriptions");
});

pageTest("a scenario's plans add up too", async (page) => {
  const market = {
    returns_to_scale: 0.5,
    models: [{ name: "m", cost_index: 0.4 }],
    list_markup: 2.5,
    buyers: { uniform: { min: 0, max: 40 } },
  };
  const plans = [{ name: "Bulk", fee: 90, included: 0, overage: { list_multiple: 0.7 } }];
  await page.request.put("/v1/scenarios/bulk", { data: { market, plans, list_prices: "keep" } });
  const answer = await answerTo(page, "/plans?version=1", () => page.goto("/#/scenarios/bulk"));
  assert.ok(answer.on_list_prices.revenue > 0 && answer.plans[0].revenue > 0);
  await plansThatAddUp(page, answer);
});
