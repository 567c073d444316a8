// A fraction in a field of percent gets a question, and no figures until it is answered.

import assert from "node:assert/strict";
import { answerTo, looksRight, pageTest, press, settled, text } from "./harness.js";
import { upload, usageOf } from "./seller.js";

pageTest("a margin or a discount that looks like a fraction is asked about", async (page) => {
  await upload(page, usageOf(5));
  const sent = [];
  page.on("request", (request) => request.method() === "POST" && sent.push(request.url()));
  const margin = page.getByLabel("Gross margin");
  await margin.fill("0.6");
  await press(page, "Get advice");
  assert.match(await text(page, ".notices"), /Gross margin.*Did you mean 60%\?/s);
  await looksRight(page, "fraction");
  assert.deepEqual(sent, []);

  const advised = (action) => answerTo(page, "/v1/advice", action);
  const meant = await advised(() => press(page.getByRole("alert"), "Yes, 60%"));
  assert.deepEqual([meant.assumptions.margin, await margin.inputValue()], [0.6, "60"]);
  await margin.fill("0.7");
  const typed = await advised(() => press(page.locator(".panel"), "No, 0.7%"));
  assert.equal(typed.assumptions.margin, 0.007);
  assert.equal(await page.getByText("Did you mean").count(), 0);

  // The question stays with its plan when another is removed.
  await press(page, "Try a plan of your own");
  await press(page, "+ Add a plan");
  const editor = page.locator(".editor");
  await editor.getByLabel("Kind").last().selectOption("commitment");
  await editor.getByLabel("Discount").last().fill("0.2");
  await press(page, "Remove plan 1");
  await settled(page);
  const { plans } = await answerTo(page, "/evaluate", () => press(editor, "Yes, 20%"));
  assert.equal(plans[0].overage.list_multiple, 0.8);
  assert.equal(plans[0].included, plans[0].fee / 0.8, "still a commitment");
});

pageTest("every field of percent asks", async (page) => {
  /** Counts the fields on offer, each of which must ask. */
  async function askEach() {
    for (const fold of await page.locator(".fold:not([open]) > summary:visible").elementHandles()) {
      await fold.click();
    }
    const fields = await page.locator(".field:has(.with-unit):visible").all();
    for (const field of fields) {
      await field.locator("input").fill("0.25");
      assert.match(await field.innerText(), /Did you mean 25%\?/);
    }
    return fields.length;
  }

  await page.goto("/");
  await settled(page);
  assert.equal(await askEach(), 5);
  await page.getByLabel("By subscription").check();
  assert.equal(await askEach(), 1);
  await page.goto("/#/test");
  await page.getByLabel("Share tested").waitFor();
  assert.equal(await askEach(), 3);
  // A share below 1% cannot be tested, so that answer is not offered.
  const share = page.locator(".field", { hasText: "Share tested" });
  assert.deepEqual(await share.getByRole("button").allInnerTexts(), ["Yes, 25%"]);
  await looksRight(page, "fractions");
  await press(page, "2. Read");
  await page.getByLabel("Who had the new price").selectOption("change");
  await page.getByLabel("Discount that everybody got").fill("-0.2");
  await page.getByText("Did you mean -20%?").waitFor();
});
