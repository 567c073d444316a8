// A report follows the fields, unless that would send large files again and again.

import { button, h } from "../dom.js";
import { bytes } from "../format.js";

/** Every request sends the files again, so larger ones wait for the button. */
const LARGEST_LIVE_UPLOAD = 30e6;

/**
 * @param {import("../runner.js").Runner} runner
 * @param {File[]} usage
 * @param {() => unknown} update
 */
export function updateSoon(runner, usage, update) {
  const size = usage.reduce((sum, file) => sum + file.size, 0);
  if (size <= LARGEST_LIVE_UPLOAD) return runner.soon(update);
  const why = `Each update sends ${bytes(size)} again, so make all your changes first.`;
  runner.hold("Not updated yet", [h("p", "", why), button("Update", update, "primary")]);
}
