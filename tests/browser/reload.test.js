// A reload loses nothing, and never shows an answer beside what it was not made from.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { answerTo, errorBeside, looksRight, pageTest, press, settled, text } from "./harness.js";
import { advise, csv, PRICES, upload, usageOf } from "./seller.js";

const evaluated = (page, action) => answerTo(page, "/v1/advice/evaluate", action);

/** How many files and answers the browser holds, once its writes are over. */
function recordsIn(page) {
  return page.evaluate(async () => {
    const resultOf = (request) =>
      new Promise((done) => request.addEventListener("success", () => done(request.result)));
    const database = await resultOf(indexedDB.open("tokenmenu-kept"));
    const count = await resultOf(database.transaction("records").objectStore("records").count());
    database.close();
    return count;
  });
}

/** Reloads, and gives the paths of the requests that the page then makes. */
async function reload(page) {
  const sent = [];
  const note = (request) =>
    request.method() === "POST" && sent.push(request.url().split("/v1/")[1]);
  page.on("request", note);
  await page.reload();
  await settled(page);
  page.off("request", note);
  return sent;
}

/** The value of every field on offer, the names of the files, and the report. */
async function workIn(page) {
  const shown = page.locator(".view:not([hidden])");
  const inputs = await shown.evaluate((view) => ({
    fields: [...view.querySelectorAll(":is(input, select, textarea):enabled")].map((one) =>
      ["radio", "checkbox"].includes(one.type) ? one.checked : one.value,
    ),
    files: [...view.querySelectorAll(".file")].map((file) => file.textContent),
  }));
  return { ...inputs, report: await shown.locator(".results").first().innerText() };
}

async function assertReloadKeepsAll(page) {
  await settled(page);
  const before = await workIn(page);
  await recordsIn(page);
  assert.deepEqual(await reload(page), []);
  assert.deepEqual(await workIn(page), before);
}

pageTest(
  "a reload keeps the files, the options, the edited plans and the answer",
  async (page, server) => {
    const onDisk = join(server.folder, "usage.csv");
    writeFileSync(onDisk, usageOf(5, "who").buffer);
    await upload(page, onDisk, csv("prices.csv", ["model,input,output", "big,3,15"]));
    await page.getByLabel("Customer column").selectOption("who");
    await page.getByText("Period, notation").click();
    await page.getByLabel("Other names for models").fill("large = big");
    await page.getByText("Customers’ response and risk").click();
    await page.getByLabel("Most to lose").fill("7");
    await advise(page);
    await press(page, "Try a plan of your own");
    const fee = page.locator(".editor").getByLabel("Monthly fee");
    const first = await evaluated(page, () => fee.fill("33"));
    await assertReloadKeepsAll(page);
    assert.ok(await page.getByLabel("Most to lose").isVisible());

    // The copy does not depend on the file.
    writeFileSync(onDisk, "");
    const second = await evaluated(page, () => fee.fill("34"));
    assert.deepEqual([second.current, second.plans[0].fee], [first.current, 34]);

    // A reload in the middle of a mistake, or of a question, gives no figures until it is mended.
    await fee.fill("");
    await page.getByLabel("Gross margin").fill("0.5");
    assert.deepEqual(await reload(page), []);
    await press(page.getByRole("alert"), "Yes, 50%");
    assert.equal(await errorBeside(page, "Monthly fee"), "Enter a number.");
    assert.equal(await page.locator(".verdict").count(), 0);
    await looksRight(page, "reload-mistake");
    const mended = await evaluated(page, () => fee.fill("35"));
    assert.equal(mended.assumptions.margin, 0.5);
    assert.ok(await fee.evaluate((input) => input === document.activeElement));

    await press(page, "Start over");
    await looksRight(page, "start-over");
    await press(page, "Erase and start over");
    await page.getByText("Which plans should you publish").waitFor();
    assert.equal(await page.getByLabel("Gross margin").inputValue(), "");
    assert.equal(await recordsIn(page), 0);
    assert.doesNotMatch(await page.evaluate(() => JSON.stringify(sessionStorage)), /usage\.csv/);
  },
  { refusals: [422] },
);

pageTest("a reload keeps today's plans, a price test and the markets", async (page) => {
  await upload(page, csv("usage.csv", ["customer,plan,amount", "a,Pro,4", "b,Pro,30"]), []);
  await page.getByLabel("By subscription").check();
  await page
    .getByLabel("load the plans")
    .setInputFiles(csv("plans.csv", ["name,fee,included,overage", "Pro,20,unlimited,"]));
  await page.getByLabel("Gross margin").fill("0");
  await answerTo(page, "/audit", () => press(page, "Audit my plans"));
  await assertReloadKeepsAll(page);
  // Asking again gets a new answer, in case the service has changed.
  await answerTo(page, "/audit", () => press(page, "Audit my plans"));

  await page.goto("/#/test");
  await page.getByLabel("Share tested").waitFor();
  await page.locator(".view:not([hidden])").getByLabel("Price list").setInputFiles(PRICES);
  await page.getByLabel("Usage before the test").setInputFiles(usageOf(12));
  await page.locator(".view:not([hidden])").getByLabel("Gross margin").fill("40");
  await page.getByLabel("Months to run").fill("1");
  await answerTo(page, "/design", () => press(page, "Design the test"));
  await assertReloadKeepsAll(page);
  await press(page, "2. Read");
  await reload(page);
  await press(page, "Use the one just designed");
  await page.getByText("assignment.csv").waitFor();

  await answerTo(page, "/v1/menu", () => page.goto("/#/explore"));
  await answerTo(page, "/v1/menu", () => page.getByLabel("Highest type").fill("70"));
  await page.goto("/#/competition");
  await page.getByRole("slider").press("Home");
  await reload(page);
  assert.equal(await text(page, "output"), "0.02");
  await page.goto("/#/explore");
  await page.getByText("Types below 35 are excluded").waitFor();
});

pageTest("tabs keep their work apart", async (page) => {
  await upload(page, usageOf(5));
  await advise(page);
  await recordsIn(page);
  // Like a duplicated tab, a window that the page opens starts with a copy of its session storage.
  const [twin] = await Promise.all([
    page.waitForEvent("popup"),
    page.evaluate(() => void open("/")),
  ]);
  await settled(twin);
  assert.deepEqual(await workIn(twin), await workIn(page));
  await twin.getByLabel("Usage file").setInputFiles(csv("other.csv", ["customer,amount", "a,5"]));
  await advise(twin);
  await assertReloadKeepsAll(twin);
  await assertReloadKeepsAll(page);

  await press(twin, "Start over");
  await press(twin, "Erase and start over");
  await twin.getByText("Which plans should you publish").waitFor();
  // The other tab writes its two files and two answers again.
  for (let tries = 0; (await recordsIn(page)) < 4; tries += 1) assert.ok(tries < 1000);
  await assertReloadKeepsAll(page);
  const again = await answerTo(page, "/v1/advice", () =>
    page.getByLabel("Gross margin").fill("50"),
  );
  assert.equal(again.paying_customers, 5);

  // A day later, any tab's visit erases them.
  await twin.clock.setFixedTime(Date.now() + 25 * 60 * 60 * 1000);
  await reload(twin);
  assert.equal(await recordsIn(twin), 0);
});

pageTest("a file that did not fit is asked for again, and its answer stays", async (page) => {
  await page.addInitScript(() => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (value, key) {
      if (value.name?.includes("usage")) throw new DOMException("full", "QuotaExceededError");
      return put.call(this, value, key);
    };
  });
  const usage = usageOf(5);
  await upload(page, usage);
  await advise(page);
  await evaluated(page, () => press(page, "Try a plan of your own"));
  assert.match(await text(page, ".kept"), /full or blocked/);
  const { report } = await workIn(page);
  await recordsIn(page);
  assert.deepEqual(await reload(page), []);
  assert.equal((await workIn(page)).report, report);
  assert.match(await text(page, ".notice"), /^Drop it's, usage\.csv again/);
  await looksRight(page, "reload-absent");

  await page.getByLabel("Gross margin").fill("50");
  await settled(page);
  assert.match(await text(page, ".notices"), /New figures need it's.*from before this change/s);
  assert.deepEqual(await reload(page), []);
  assert.equal(await page.locator(".verdict").count(), 0);

  const answer = await evaluated(page, () => page.getByLabel("Usage file").setInputFiles(usage));
  assert.deepEqual([answer.assumptions.margin, answer.plans.length], [0.5, 1]);
  assert.equal(await page.locator(".notice:has-text('again'), .file .badge").count(), 0);
});

pageTest("damaged or blocked storage leaves a page that works", async (page) => {
  await upload(page, usageOf(5));
  await advise(page);
  const before = await workIn(page);
  await page.evaluate(async () => {
    const opening = indexedDB.open("tokenmenu-kept");
    await new Promise((done) => opening.addEventListener("success", done));
    const transaction = opening.result.transaction("records", "readwrite");
    const walk = transaction.objectStore("records").openCursor();
    walk.onsuccess = () => {
      const { value } = walk.result ?? {};
      if (typeof value === "string") walk.result.update(value.replaceAll("0.6", "0.9"));
      walk.result?.continue();
    };
    await new Promise((done) => transaction.addEventListener("complete", done));
  });
  assert.ok((await reload(page)).includes("advice"));
  assert.deepEqual(await workIn(page), before);

  await page.evaluate(() => {
    const key = "tokenmenu-kept-advise";
    sessionStorage.setItem(key, sessionStorage.getItem(key).replace("0.6", "[7]"));
  });
  await reload(page);
  await page.getByText("Which plans should you publish").waitFor();

  await page.addInitScript(() => {
    for (const name of ["sessionStorage", "localStorage", "indexedDB"]) {
      Object.defineProperty(window, name, {
        get() {
          throw new DOMException("blocked", "SecurityError");
        },
      });
    }
  });
  await upload(page, usageOf(5));
  await advise(page);
  assert.equal((await workIn(page)).report, before.report);
  assert.match(await text(page, ".kept"), /full or blocked/);
});
