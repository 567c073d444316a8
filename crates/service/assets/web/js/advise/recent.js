// Advice takes seconds, so going back to a report does not ask for it again.

import { send } from "../api.js";
import { isAbsent } from "../kept/absent.js";

/** @typedef {import("../api.js").Call} Call */

export class RecentAnswers {
  /** @type {Set<string>} The routes that have answered since the page loaded. */
  #fresh = new Set();
  /** @type {WeakSet<object>} */
  #outdated = new WeakSet();
  #byPath;

  /** @param {Map<string, import("../kept/keeper.js").Answered>} byPath Each route's last answer. */
  constructor(byPath) {
    this.#byPath = byPath;
  }

  /** @param {Call} call */
  has(call) {
    const last = this.#byPath.get(call.path);
    return last !== undefined && !this.#outdated.has(last.answer) && areAlike(last.call, call);
  }

  /**
   * @param {Call} call
   * @param {import("../api.js").Control} control
   */
  async to(call, control) {
    if (this.has(call)) return this.#byPath.get(call.path)?.answer;
    const answer = await send(call, control);
    this.#byPath.set(call.path, { call, answer });
    this.#fresh.add(call.path);
    return answer;
  }

  /** An answer from before a reload may be an older service's, so it is asked for again. */
  distrustRestored() {
    for (const [path, { call, answer }] of this.#byPath) {
      const canBeSent = !call.parts?.some(({ content }) => isAbsent(content));
      if (canBeSent && !this.#fresh.has(path)) this.#outdated.add(answer);
    }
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
