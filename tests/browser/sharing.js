// The steps that keep a report, and what two drawings of one report must have in common.

import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { binary, press, settled } from "./harness.js";

/** A title that would end a script, open a comment and add an element, were it taken as markup. */
export const TITLE = 'Q3 "launch" </script><!-- <b>&amp;';
export const NAME = "q3-launch-script-b-amp";

/** Everything in a report that holds a figure. */
const FIGURES = ".summary, .headline p, dd, .plan :is(h3, .price, li), tbody :is(th, td)";

export function figuresOf(page) {
  return page.locator(".view:not([hidden]) .results").first().locator(FIGURES).allTextContents();
}

export async function fillInReport(page, action, { title, withNames = false }) {
  await press(page, action);
  const dialog = page.getByRole("dialog");
  if (title) await dialog.getByLabel("Title").fill(title);
  await dialog.getByLabel("Include customers’ names").setChecked(withNames);
}

/** Saves the report on show, and gives its link. */
export async function saveReport(page, fields = {}) {
  await fillInReport(page, "Save report", fields);
  await press(page, "Save");
  return linkOnShow(page);
}

export async function linkOnShow(page) {
  const link = await page.getByLabel("Link", { exact: true }).inputValue();
  await page.keyboard.press("Escape");
  return link;
}

export async function open(page, link) {
  await page.goto("about:blank");
  await page.goto(link);
  await settled(page);
  return page;
}

/** Runs the command line in the server's folder, with these files, and gives what it printed. */
export async function command({ folder }, files, args) {
  for (const file of files) writeFileSync(join(folder, file.name), file.buffer);
  return (await promisify(execFile)(binary, args, { cwd: folder })).stdout;
}
