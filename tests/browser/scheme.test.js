// The dark scheme. `looksRight` checks its contrast in every view.

import assert from "node:assert/strict";
import { pageTest, settled } from "./harness.js";

const LIGHT = { page: "rgb(245, 246, 248)", line: [0, 114, 178] };
const DARK = { page: "rgb(15, 20, 27)", line: [61, 155, 224] };

/** Waits until the first chart's canvas has a pixel of this colour. */
function drawnIn(page, colour) {
  return page.waitForFunction((wanted) => {
    const canvas = document.querySelector("canvas");
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    for (let i = 0; i < data.length; i += 4) {
      if (wanted.every((part, offset) => data[i + offset] === part)) return true;
    }
    return false;
  }, colour);
}

function background(page) {
  return page.evaluate(() => getComputedStyle(document.body).backgroundColor);
}

async function assertScheme(page, scheme) {
  await settled(page);
  await page.locator("canvas").first().waitFor();
  await drawnIn(page, scheme.line);
  assert.equal(await background(page), scheme.page);
}

pageTest("the page and its charts follow the system, the switch and paper", async (page) => {
  // Reading a canvas again and again draws a warning, unless it was made for that.
  await page.addInitScript(() => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind) {
      return getContext.call(this, kind, { willReadFrequently: true });
    };
  });
  await page.goto("/#/competition");
  await assertScheme(page, LIGHT);
  await page.emulateMedia({ colorScheme: "dark" });
  await assertScheme(page, DARK);
  const chooser = page.getByLabel("Theme");
  await chooser.selectOption("light");
  await assertScheme(page, LIGHT);

  await page.emulateMedia({ colorScheme: "light" });
  await chooser.selectOption("dark");
  await page.reload();
  await assertScheme(page, DARK);
  assert.equal(await chooser.inputValue(), "dark");

  await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  await drawnIn(page, LIGHT.line);
  await page.emulateMedia({ media: "print" });
  assert.equal(await page.evaluate(() => getComputedStyle(document.body).color), "rgb(23, 34, 46)");
  await page.emulateMedia({ media: "screen" });
  await page.evaluate(() => dispatchEvent(new Event("afterprint")));
  await assertScheme(page, DARK);
});
