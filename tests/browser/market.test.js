import assert from "node:assert/strict";
import {
  answerTo,
  downloaded,
  errorBeside,
  looksRight,
  pageTest,
  press,
  rowsOf,
  saveAs,
  settled,
  text,
} from "./harness.js";

/** The table shows where each model starts and can show all, and the download is the answer. */
async function assertMenuIsTabled(page, { items }) {
  const rows = page.getByRole("group", { name: "The menu" }).locator("tbody tr");
  const models = await rows.locator("td:first-of-type").allInnerTexts();
  assert.deepEqual([...new Set(models)], ["Excluded", "small", "large"]);
  const price = Number(items.at(-1).price.toPrecision(4)).toLocaleString("en-US");
  assert.equal(await rows.last().locator("td").nth(2).innerText(), price);
  await press(page, `Show all ${items.length} types`);
  assert.equal(await rows.count(), items.length);
  await press(page, "Show fewer");
  const saved = rowsOf(await downloaded(page, "Download the menu"));
  assert.deepEqual(
    saved.map((row) => [row.theta, row.model, row.price, row.tokens_training]),
    items.map(({ theta, model, price, tokens }) =>
      [theta, model, price, tokens.training].map((value) => String(value ?? "")),
    ),
  );
}

pageTest("Explore draws the menu and its tariffs for every kind of market", async (page) => {
  const menu = await answerTo(page, "/v1/menu", () => page.goto("/#/explore"));
  // With uniform types, half are excluded.
  assert.match(await text(page, ".facts"), /Types below 20 are excluded/);
  assert.equal(
    await text(page, ".tiles .figure"),
    Math.round(menu.outcome.profit).toLocaleString("en-US"),
  );
  assert.equal(await page.locator("canvas").count(), 8);
  await looksRight(page, "explore");

  await page.getByRole("group", { name: /^Quality:/ }).press("End");
  assert.match(await text(page, ".readout"), /θ = 40/);

  const two = await answerTo(page, "/v1/menu", () => press(page, "Two models"));
  await assertMenuIsTabled(page, two);
  assert.match(await text(page, ".facts"), /switches from small to large/);
  await looksRight(page, "explore-models");
  await answerTo(page, "/v1/menu", () => press(page, "Two kinds of buyer"));
  assert.match(await text(page, ".facts"), /pooled/);
  assert.match(await text(page, ".absent"), /Not implementable/);
  await looksRight(page, "explore-pooled");

  const edits = [
    ..."beta lognormal exponential pareto histogram mixture points profiles uniform"
      .split(" ")
      .map((kind) => () => page.getByLabel("Distribution of types").first().selectOption(kind)),
    () => press(page, "+ Add a class"),
    () => page.getByLabel("Can be fine-tuned").check(),
    () => page.getByLabel("Costs given as").selectOption("index"),
    () => press(page, "+ Add a model"),
    () => press(page, "Remove model 1"),
  ];
  for (const edit of edits) {
    await answerTo(page, "/v1/menu", edit);
    for (const axes of ["log", "linear"]) await page.getByLabel("Axes").selectOption(axes);
    assert.equal(await page.locator(".notice").count(), 0, String(edit));
  }
});

pageTest(
  "Explore puts errors beside their fields, and says when the service has gone",
  async (page, server) => {
    await page.goto("/#/explore");
    await page.getByLabel("Cost", { exact: true }).nth(1).fill("-4");
    assert.match(await errorBeside(page, "Cost"), /above 0|positive/);
    assert.equal(await page.locator("[aria-invalid]").inputValue(), "-4");
    await looksRight(page, "explore-error");
    await page.locator("[aria-invalid]").fill("4");
    await page.getByLabel("Distribution of types").selectOption("points");
    await page.getByLabel("Types", { exact: true }).fill("1, two");
    assert.equal(await errorBeside(page, "Types"), "“two” is not a number.");

    await server.stop();
    await page.getByLabel("Types", { exact: true }).fill("1, 2");
    await settled(page);
    assert.match(await text(page, ".notice"), /did not (answer|work)/);
  },
  { refusals: [422, "ERR_"] },
);

pageTest("Competition starts as the paper's Figure 1, and follows its slider", async (page) => {
  await page.goto("/#/competition");
  await settled(page);
  const cutoffs = () =>
    page.getByRole("group", { name: "Cutoffs" }).locator("td.figure").allInnerTexts();
  assert.deepEqual(await cutoffs(), ["0.2152", "0.2795", "0.6076", "0.6216"]);
  await page.getByText("This menu is optimal: no other earns the leader more.").waitFor();
  await looksRight(page, "competition");

  const saved = rowsOf(await downloaded(page, "Download the menu"));
  assert.deepEqual([saved[0].region, saved.at(-1).region], ["fringe_only", "monopoly"]);

  const slider = page.getByRole("slider");
  const cheap = await answerTo(page, "/v1/fringe", () => slider.press("Home"));
  assert.equal(await text(page, "output"), "0.02");
  assert.ok(cheap.outcome.profit < 5.084);
  assert.equal(
    await text(page, ".tiles .figure"),
    String(Number(cheap.outcome.profit.toPrecision(4))),
  );
  await answerTo(page, "/v1/fringe", () => slider.press("End"));

  await saveAs(page, "rival");
  await page.getByRole("link", { name: "Open it" }).click();
  await page.reload();
  await answerTo(page, "/v1/fringe", () =>
    page.getByRole("link", { name: "Open in Competition" }).click(),
  );
  assert.equal(await text(page, "output"), "0.3");
});
