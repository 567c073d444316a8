// The page writes its tables from the answer on show, and the service writes the same ones.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { answerTo, binary, downloaded, pageTest, press, rowsOf } from "./harness.js";

const EXAMPLE = resolve(import.meta.dirname, "../../crates/service/assets/examples/subscriptions");
const FILES = [
  ...["usage.csv", "--prices", "prices.csv", "--margin", "0"],
  ...["--current-plans", "plans.csv", "--subscribers", "subscribers.csv"],
];

/** Numbers are compared as numbers, so 20.0 is 20. */
function cells(csv) {
  const value = (cell) => (cell === "" || Number.isNaN(Number(cell)) ? cell : Number(cell));
  return rowsOf(csv).map((row) => Object.entries(row).map(([name, cell]) => [name, value(cell)]));
}

pageTest("the page's tables are the command line's, cell for cell", async (page, { folder }) => {
  const [audit, customers, replay] = ["audit", "customers", "replay"].map((name) =>
    join(folder, `${name}.csv`),
  );
  const run = (...words) => execFileSync(binary, [...words, ...FILES], { cwd: EXAMPLE });
  run("audit", "--customers-csv", audit);
  run("advise", "--customers-csv", customers, "--replay-csv", replay);

  async function assertSame(label, path) {
    assert.deepEqual(cells(await downloaded(page, label)), cells(readFileSync(path, "utf8")));
  }

  await page.goto("/");
  await page.getByLabel("By subscription").check();
  await answerTo(page, "/audit", () => press(page, "Try the example"));
  await assertSame("Download CSV", audit);
  await answerTo(page, "/v1/advice", () => press(page, "Get advice on these plans"));
  await assertSame("Download CSV", customers);
  await assertSame("Download the replay", replay);
});
