import assert from "node:assert/strict";
import {
  answerTo,
  errorBeside,
  looksRight,
  pageTest,
  press,
  saveAs,
  settled,
  text,
} from "./harness.js";

/** One buyer, whose usage at list prices is worth 100 and costs 40. */
const market = {
  returns_to_scale: 0.5,
  models: [{ name: "m", cost_index: 0.4 }],
  list_markup: 2.5,
  buyers: { points: { values: [20] } },
};
const withFee = (fee) => ({
  market,
  description: `A fee of ${fee}`,
  list_prices: "replace",
  plans: [{ name: "Capped", fee, included: 100, overage: "blocked" }],
});

pageTest(
  "scenarios are listed, compared, reopened and deleted",
  async (page) => {
    await page.goto("/#/scenarios");
    await page.getByText("Nothing is saved yet").waitFor();
    await looksRight(page, "scenarios-empty");
    for (const [name, fee] of [
      ["cheap", 50],
      ["cheap", 90],
      ["dear", 140],
    ]) {
      await page.request.put(`/v1/scenarios/${name}`, { data: withFee(fee) });
    }
    await page.reload();
    await page.getByLabel("Compare cheap").check();
    await page.getByLabel("Compare dear").check();
    await looksRight(page, "scenarios");
    await press(page, "Compare two");
    const profit = page
      .getByRole("group", { name: "With the saved plans" })
      .locator("tbody tr:first-child td");
    await profit.first().waitFor();
    assert.deepEqual(await profit.allInnerTexts(), ["50.00", "100.00", "+50.00 (+100.0%)"]);
    await looksRight(page, "compare");

    await page.getByRole("link", { name: "cheap" }).click();
    await answerTo(page, "/plans?version=1", () => page.getByLabel("Version").selectOption("1"));
    assert.equal(await text(page, ".price span"), "50");
    await answerTo(page, "/v1/menu", () =>
      page.getByRole("link", { name: "Open in Explore" }).click(),
    );
    assert.equal(await page.getByLabel("Types", { exact: true }).inputValue(), "20");

    await saveAs(page, "a b");
    assert.match(await errorBeside(page, "Name"), /^Use letters/);
    await page.keyboard.press("Escape");
    await saveAs(page, "dear");
    assert.match(await errorBeside(page, "Name"), /is taken/);
    await press(page, "Save as a new version");
    await page.getByText("Saved as dear, version 2").waitFor();
    await page.getByRole("link", { name: "Open it" }).click();
    await press(page, "Delete");
    await press(page.getByRole("dialog"), "Delete");
    await page.getByLabel("Compare cheap").waitFor();
    assert.equal(await page.getByLabel("Compare dear").count(), 0);

    await page.goto("/#/scenarios/dear");
    assert.match(await text(page, ".notice.error"), /no scenario/);
    await looksRight(page, "scenario-missing");
  },
  { refusals: [404, 412] },
);

pageTest(
  "the page asks for a key when the service wants one",
  async (page) => {
    const enter = async (why, key) => {
      await page.getByRole("dialog").getByText(why).waitFor();
      await page.getByLabel("Key", { exact: true }).fill(key);
      await page.keyboard.press("Enter");
    };
    await page.goto("/#/explore");
    await enter("This service needs a key", "wrong");
    await enter("That key is not known", "reader");
    await settled(page);
    await page.reload();
    await press(page, "Show as curl");
    const command = await text(page, "dialog pre");
    assert.ok(command.includes("Bearer $TOKENMENU_KEY") && !command.includes("reader"));
    await page.keyboard.press("Escape");

    await saveAs(page, "guarded");
    await enter("Enter a write key", "writer");
    await page.getByText("Saved as guarded").waitFor();
    await page.keyboard.press("Escape");

    await press(page, "Forget key");
    await page.getByLabel("Key", { exact: true }).waitFor();
    await page.keyboard.press("Escape");
    assert.match(await text(page, ".notice.error"), /needs a key/);
  },
  {
    settings: { TOKENMENU_READ_KEYS: "reader", TOKENMENU_WRITE_KEYS: "writer" },
    refusals: [401, 403],
  },
);
