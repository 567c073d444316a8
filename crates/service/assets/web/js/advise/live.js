// A report follows the fields, unless that would send large files again and again.

import { button, h } from "../dom.js";
import { bytes } from "../format.js";
import { bytesToSend } from "../sent-usage.js";
import { inspectionCall } from "./requests.js";

/** A change that must send more than this again waits for the button. */
const LARGEST_LIVE_UPLOAD = 30e6;

/**
 * @param {import("../runner.js").Runner} runner
 * @param {import("./requests.js").Sources} sources
 * @param {() => unknown} update
 */
export function updateSoon(runner, sources, update) {
  const size = bytesToSend(inspectionCall(sources));
  if (size <= LARGEST_LIVE_UPLOAD) return runner.soon(update);
  const why = `This update sends ${bytes(size)} again, so make all your changes first.`;
  runner.hold("Not updated yet", [h("p", "", why), button("Update", update, "primary")]);
}
