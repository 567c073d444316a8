// Advice takes seconds, so going back to a report does not ask for it again.

import { send } from "../api.js";

/** @typedef {import("../api.js").Call} Call */

export class RecentAnswers {
  /** @type {Map<string, {call: Call, answer: any}>} The last answer of each route. */
  #byPath = new Map();

  /**
   * @param {Call} call
   * @param {import("../api.js").Control} control
   */
  async to(call, control) {
    const last = this.#byPath.get(call.path);
    if (last && areAlike(last.call, call)) return last.answer;
    const answer = await send(call, control);
    this.#byPath.set(call.path, { call, answer });
    return answer;
  }
}

/**
 * A file that is chosen again is another object, so one that was mended is never taken for the old.
 * @param {Call} first
 * @param {Call} second
 */
function areAlike({ parts: first = [] }, { parts: second = [] }) {
  return (
    first.length === second.length &&
    first.every(({ name, content }, i) => name === second[i].name && content === second[i].content)
  );
}
