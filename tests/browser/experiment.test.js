// The Price test view, and the reading's way into advice.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import {
  answerTo,
  downloaded,
  errorBeside,
  looksRight,
  pageTest,
  press,
  settled,
  text,
} from "./harness.js";

const EXAMPLE = resolve(import.meta.dirname, "../../crates/service/assets/examples/price-test");
const DESIGN = "v1/experiments/design";
const READ = "v1/experiments/read";
const ADVICE = "v1/advice";

const shown = (page) => page.locator(".view:not([hidden])");
const field = (page, label) => shown(page).getByLabel(label);
const upload = (name, contents) => ({ name, mimeType: "text/csv", buffer: Buffer.from(contents) });

function elasticityWidth({ assumptions: { elasticities } }) {
  return Math.max(...elasticities) - Math.min(...elasticities);
}

pageTest("the example goes from design to reading to advice", async (page) => {
  await page.goto("/#/test");
  await looksRight(page, "test-welcome");

  const design = await answerTo(page, DESIGN, () => press(page, "Try the example"));
  assert.match(await text(page, ".verdict h2"), /Worth running/);
  assert.ok((await text(page, ".headline")).includes(design.standard_error.toFixed(2)));
  const assignment = await downloaded(page, "Download the assignment");
  assert.equal(assignment, readFileSync(resolve(EXAMPLE, "assignment.csv"), "utf8"));
  await looksRight(page, "test-design");

  const reading = await answerTo(page, READ, () => press(page, "Next: read the test"));
  const { estimate, low, high } = reading.elasticity;
  assert.equal(await text(page, ".headline .big"), estimate.toFixed(2));
  assert.ok((await text(page, ".headline")).includes(`${low.toFixed(2)} to ${high.toFixed(2)}`));

  // A mouse that is left over the chart would move its cursor too.
  await page.mouse.move(0, 0);
  await page.getByRole("group", { name: /^The two arms over time/ }).press("End");
  const { tested, control } = reading.months.at(-1);
  assert.deepEqual((await text(page, ".readout")).split(/\n+/), [
    "Aug 2026",
    "Tested: 25% off",
    tested.index.toFixed(2),
    "Control: list price",
    control.index.toFixed(2),
  ]);
  await looksRight(page, "test-reading");
  const saved = await downloaded(page, "Download the reading");
  assert.deepEqual(JSON.parse(saved), reading);

  await press(page, "Remove assignment.csv");
  assert.match(await errorBeside(page, "Assignment"), /Choose the test’s assignment/);
  const again = await answerTo(page, READ, () => press(page, "Use the one just designed"));
  assert.deepEqual(again.elasticity, reading.elasticity);

  await press(page, "3. Advise again");
  await looksRight(page, "test-handover");
  const informed = await answerTo(page, ADVICE, () =>
    press(page, "Advise again with this reading"),
  );
  assert.equal(informed.input.period.last, "2026-06-30");
  assert.match(await text(page, ".notice.good"), /A price test is in use/);
  await looksRight(page, "test-advice");

  const guessed = await answerTo(page, ADVICE, () => press(page, "Advise without it"));
  assert.equal(await page.getByText("A price test is in use").count(), 0);
  assert.ok(elasticityWidth(informed) < elasticityWidth(guessed) / 2);

  const loaded = await answerTo(page, ADVICE, () =>
    field(page, "Price test reading").setInputFiles(upload("<b>saved.json", saved)),
  );
  assert.deepEqual(loaded.outlook, informed.outlook);
  assert.match(await text(page, ".notice.good"), /<b>saved\.json/);
});

/** Twelve customers over six months, whose usage swings too widely for a test to tell. */
function smallSeller() {
  const rows = ["date,customer,amount"];
  for (let customer = 1; customer <= 12; customer += 1) {
    for (let month = 1; month <= 6; month += 1) {
      const swing = 1 + ((customer * month * month + customer) % 7);
      rows.push(`2026-0${month},<i>${customer},${(10.37 * customer * swing).toFixed(2)}`);
    }
  }
  return upload("small.csv", rows.join("\n"));
}

pageTest(
  "a small seller is told what a test would need, and can read a past change",
  async (page) => {
    await page.goto("/#/test");
    await answerTo(page, DESIGN, () => press(page, "Try the example"));
    await field(page, "Usage before the test").setInputFiles(smallSeller());
    await settled(page);
    assert.equal(await field(page, "Gross margin").inputValue(), "");
    assert.equal(await page.getByText("during.csv").count(), 0);

    await field(page, "Gross margin").fill("50");
    await page.getByText("Leave customers out").click();
    await field(page, "By name").fill("<i>99");
    await press(page, "Design the test");
    assert.match(await errorBeside(page, "By name"), /no customer <i>99/);

    const design = await answerTo(page, DESIGN, () => field(page, "By name").fill("<i>12\n"));
    assert.equal(design.left_out, 1);
    assert.match(await text(page, ".verdict h2"), /Too weak/);
    const needed = await page.getByRole("group", { name: "What would be needed" }).innerText();
    assert.ok(needed.includes(design.needed.customers.toLocaleString("en-US")));
    await looksRight(page, "test-too-weak");

    await press(page, "2. Read");
    await field(page, "Who had the new price").selectOption("change");
    await field(page, "Discount that everybody got").fill("-20");
    await field(page, "First day").fill("May");
    await press(page, "Read the test");
    assert.match(await errorBeside(page, "First day"), /is no date/);

    const reading = await answerTo(page, READ, () => field(page, "First day").fill("2026-05-01"));
    assert.equal(reading.price_multiple, 1.2);
    assert.match(await text(page, ".verdict h2"), /No control/);
    assert.equal(await text(page, ".legend"), "Everybody");
    await looksRight(page, "test-uncontrolled");
  },
  { refusals: [422] },
);
