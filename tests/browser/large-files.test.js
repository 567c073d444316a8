import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { answerTo, pageTest, press, runCurl, settled, text } from "./harness.js";
import { advise, csv, sizes, upload } from "./seller.js";

/** More than any request takes without its usage. */
const FEW_BYTES = 2000;
const MONTHS = ["2026-01", "2026-02", "2026-03", "2026-04"];

/** Generated usage of five customers, padded to `bytes`. */
function paddedUsage(bytes) {
  const padding = "x".repeat(1000);
  const amounts = sizes(5, 0.5);
  const rows = Array.from({ length: bytes / padding.length }, (_, i) => {
    const customer = i % amounts.length;
    return `${MONTHS[i % MONTHS.length]},customer-${customer},${amounts[customer]},${padding}`;
  });
  return csv("large.csv", ["month,customer,amount,remark", ...rows]);
}

/** The status and the size of the body of each upload that `action` brings about. */
async function uploadsOf(page, action) {
  const responses = [];
  const note = (response) => response.request().method() === "POST" && responses.push(response);
  page.on("response", note);
  await action();
  await settled(page);
  page.off("response", note);
  return Promise.all(
    responses.map(async (response) => ({
      status: response.status(),
      bytes: Number(await response.request().headerValue("content-length")),
    })),
  );
}

/** What each upload carried, in a word, and its status. */
function inWords(uploads, file) {
  return uploads.map(({ status, bytes }) => {
    if (bytes > file.buffer.length) return `file ${status}`;
    return `${bytes > 0 && bytes < FEW_BYTES ? "options" : bytes} ${status}`;
  });
}

const setMargin = (page, margin) => page.getByLabel("Gross margin").fill(margin);
const verdict = (page) => text(page, ".verdict > dl");

pageTest(
  "a large file is sent once, until it must be read in another way",
  async (page, server) => {
    const file = paddedUsage(31e6);
    // A buffer of this size takes seconds to hand to the browser.
    const path = join(server.folder, file.name);
    writeFileSync(path, file.buffer);
    const sent = async (action) => inWords(await uploadsOf(page, action), file);
    assert.deepEqual(await sent(() => upload(page, path, [])), ["file 200"]);
    assert.deepEqual(await sent(() => advise(page)), ["options 200"]);
    assert.deepEqual(await sent(() => setMargin(page, "50")), ["options 200"]);
    assert.match(await verdict(page), /Margin at list prices\s+50%/);

    await page.getByText("How the file was read").click();
    await page.getByText("Period, notation and other options").click();
    assert.deepEqual(await sent(() => page.getByLabel("Months covered").fill("4")), []);
    assert.match(await text(page, ".notices"), /Not updated yet/);
    assert.deepEqual(await sent(() => press(page, "Update")), ["file 200", "options 200"]);

    // The first reading is still kept.
    const back = await sent(() => page.getByLabel("Months covered").fill(""));
    assert.deepEqual(back, ["options 200", "options 200"]);
  },
);

pageTest(
  "a file that the service no longer has is sent again, and its command works alone",
  async (page, server) => {
    const file = paddedUsage(2e6);
    await upload(page, file, []);
    await page.getByLabel("Gross margin").fill("60");
    const uploads = await uploadsOf(page, () => page.keyboard.press("Enter"));
    assert.deepEqual(inWords(uploads, file), ["options 409", "file 200"]);
    assert.match(await verdict(page), /Margin at list prices\s+60%/);
    assert.equal(await page.locator(".notices .notice").count(), 0);

    const again = await runCurl(page, server, [file]);
    assert.equal(again.summary, await text(page, ".summary"));
    assert.doesNotMatch(await text(page, "dialog pre"), /-Usage/i);
  },
  { settings: { TOKENMENU_KEEP_TIME: "0.000001" }, refusals: [409] },
);

pageTest("a reload does not send a large file again", async (page) => {
  const file = paddedUsage(2e6);
  await upload(page, file, []);
  await advise(page);
  await page.reload();
  await settled(page);
  const uploads = await uploadsOf(page, () => setMargin(page, "50"));
  assert.deepEqual([...new Set(inWords(uploads, file))], ["options 200"]);
  assert.match(await verdict(page), /Margin at list prices\s+50%/);
});

pageTest("a price test's usage is sent once too", async (page) => {
  const file = paddedUsage(2e6);
  await page.goto("/#/test");
  const view = page.locator(".view:not([hidden])");
  const choose = () => view.locator("input[type=file]").first().setInputFiles(file);
  assert.deepEqual(inWords(await uploadsOf(page, choose), file), ["file 200"]);
  await view.getByLabel("Gross margin").fill("60");
  await settled(page);
  const design = () => answerTo(page, "/design", () => press(page, "Design the test"));
  assert.deepEqual(inWords(await uploadsOf(page, design), file), ["options 200"]);
});
