// What the page says about the months to come must be what the service found.

import assert from "node:assert/strict";
import { answerTo, looksRight, pageTest, press, text } from "./harness.js";
import { about, advise, csv, sizes, upload, usageOf } from "./seller.js";

const evaluated = (page, action) => answerTo(page, "/v1/advice/evaluate", action);
const advised = (page, action) => answerTo(page, "/v1/advice", action);

/** Replaces the advice by plans of a fee and a discount, and gives their evaluation. */
async function tryPlans(page, plans) {
  const open = page.getByRole("button", { name: /^(Edit plans|Try a plan of your own)$/ });
  let answer = await evaluated(page, () => open.click());
  for (const [i, { fee, discount }] of plans.entries()) {
    if (i >= answer.plans.length) await evaluated(page, () => press(page, "+ Add a plan"));
    await evaluated(page, () =>
      page.locator(".editor").getByLabel("Monthly fee").nth(i).fill(String(fee)),
    );
    answer = await evaluated(page, () =>
      page
        .getByLabel(/^Discount/)
        .nth(i)
        .fill(discount),
    );
  }
  return answer;
}

async function adviseOnOnePlan(page, usage) {
  await upload(page, usage);
  await page.getByLabel("How many").fill("1");
  return advise(page);
}

pageTest("the outlook, the worlds and the condition are the service's", async (page) => {
  await adviseOnOnePlan(page, usageOf(60));
  // These gain where usage responds strongly, and lose where it does not.
  const { outlook, replay } = await tryPlans(page, [{ fee: 41, discount: "27" }]);
  const gaining = outlook.worlds.filter((world) => world.profit_change > 0).length;
  assert.ok(gaining > 0 && gaining < outlook.worlds.length);

  assert.equal(await text(page, ".big"), about(outlook.expected));
  const range = `${about(outlook.low)} to ${about(outlook.high)}`;
  assert.ok((await text(page, ".headline")).includes(range));
  assert.deepEqual(await page.locator(".outlook .figure").allInnerTexts(), [
    `${about(outlook.worst_world.profit_change)} a month`,
    `${about(replay.switching)} a month`,
    await text(
      page,
      `.outlook .figure:text-matches("^${outlook.carried_by.customers_with_half} |Nobody")`,
    ),
  ]);
  assert.ok((await text(page, ".pays-if")).endsWith(outlook.pays_if));
  assert.doesNotMatch(await text(page, "main"), /no more than today|at every elasticity/);

  const sides = await page.locator(".track .world").evaluateAll((marks) =>
    marks.map((mark) => {
      const [own, zero] = [mark, mark.parentElement].map((one) =>
        one.style.getPropertyValue("--at"),
      );
      return Math.sign(Number.parseFloat(own) - Number.parseFloat(zero));
    }),
  );
  assert.deepEqual(
    sides,
    outlook.worlds.map((world) => Math.sign(world.profit_change)),
  );
  await looksRight(page, "worlds");
});

pageTest("a plan's card says from where it is the cheapest of all", async (page) => {
  await adviseOnOnePlan(page, usageOf(60));
  const { plans, paying_customers } = await tryPlans(page, [
    { fee: 11, discount: "10" },
    { fee: 101, discount: "30" },
    { fee: 103, discount: "29" },
  ]);
  // The second beats list prices from 101 / 0.3 = 337, but the first only from 90 / 0.2 = 450.
  const cards = await page.locator(".plan").allInnerTexts();
  assert.match(cards[1], /cheapest choice at 110 of usage/);
  assert.match(cards[2], /cheapest choice at 450 of usage/);
  assert.match(cards[3], /Never the cheapest/);
  assert.doesNotMatch(cards.join(), /Pays off|337/);

  const takers = plans[1].share * paying_customers;
  assert.ok(takers < 10 && Math.abs(takers - Math.round(takers)) > 0.05, "a fraction takes it");
  assert.ok(cards[2].includes(`${takers.toFixed(1)} (`));
});

pageTest("an undated file is warned of beside the headline", async (page) => {
  const rows = sizes(40, 0.5).map((size, i) => `customer-${i},${(100 * size).toFixed(2)}`);
  const oneMonth = await adviseOnOnePlan(page, csv("undated.csv", ["customer,amount", ...rows]));
  assert.match(await text(page, ".verdict .notice"), /no dates, so it is taken to cover one month/);
  assert.doesNotMatch(await text(page, ".verdict"), /`|--/);
  await looksRight(page, "undated");

  await press(page.locator(".verdict"), "Months covered");
  const quarter = await advised(page, () => page.keyboard.insertText("3"));
  assert.ok(Math.abs(oneMonth.current.revenue / quarter.current.revenue - 3) < 1e-9);
  assert.equal(await page.locator(".verdict .notice").count(), 0);
});

pageTest("a seller by the token can try a new price list", async (page) => {
  const { current } = await adviseOnOnePlan(page, usageOf(20));
  await press(page, "Try new prices");
  const dearer = csv("dearer.csv", ["model,input,output", "large,3.3,16.5"]);
  await evaluated(page, () => page.getByLabel("New prices", { exact: true }).setInputFiles(dearer));
  assert.equal(await text(page, ".big"), `+${Math.round(current.revenue / 10)}`);
  assert.equal(await text(page, ".tiles .figure"), "20 customers");
});

pageTest("the assumptions about behaviour can be changed", async (page) => {
  await adviseOnOnePlan(page, usageOf(60));
  await page.getByText("Customers’ response and risk").click();
  const known = page.getByLabel("How usage responds");
  await advised(page, () => known.selectOption("range"));
  const ranged = await advised(page, () => page.getByLabel("Lowest elasticity").fill("1.4"));
  assert.deepEqual(
    ranged.assumptions.elasticities.map((one) => one.toFixed(1)),
    ["1.4", "1.5", "1.6", "1.7", "1.8"],
  );
  const [{ customer }] = ranged.outlook.carried_by.largest;
  assert.ok((await text(page, ".outlook")).includes(`Most from ${customer} (+`));
  await looksRight(page, "assumptions");

  await advised(page, () => known.selectOption(""));
  const safe = await advised(page, () => page.getByLabel("Most to lose").fill("0"));
  assert.ok(safe.outlook === null || safe.outlook.worst_world.profit_change >= 0);

  // The paper has no market at this elasticity, so there is no scenario to save.
  await advised(page, () => known.selectOption("one"));
  const inelastic = await advised(page, () => page.getByLabel("Price elasticity").fill("0.7"));
  assert.equal(inelastic.market, null);
  assert.equal(await page.getByRole("button", { name: "Save scenario" }).count(), 0);

  const paper = await advised(page, () =>
    page.getByLabel("Customers behave").selectOption("paper"),
  );
  assert.equal(paper.assumptions.behaviour, "paper");
  assert.equal(await text(page, ".big"), about(paper.outlook.expected));
  await page.getByText("The paper’s buyers, by elasticity").waitFor();
  await looksRight(page, "paper");
});
