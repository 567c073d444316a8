// Keeps a view's fields, files and answers through a reload.
//
// An answer is kept with the request that it answers, and comes back only for the same request. So
// it cannot appear beside options or files that it was not made from, whatever was lost.

import { fill, h } from "../dom.js";
import { bytes } from "../format.js";
import { notice } from "../parts.js";
import { absentNames } from "./absent.js";
import { eraseExpired, onErasedElsewhere, read, write } from "./database.js";
import { KeptFiles, MOST_BYTES, mentionOf, packed, unpacked } from "./files.js";
import { recall, remember, sealed, unsealed } from "./session.js";
import { startOverButton } from "./start-over.js";
import { TAB } from "./tab.js";

/** @typedef {{call: import("../api.js").Call, answer: any}} Answered */

/**
 * @typedef {object} Index What session storage holds of a view.
 * @property {string} tab The one under whose name the files and answers are.
 * @property {string} json The view's fields.
 * @property {import("./files.js").Mention[]} files
 * @property {string[]} routes Those that have an answer.
 */

/**
 * @template State
 * @typedef {object} Subject
 * @property {HTMLElement} element
 * @property {() => State} snapshot JSON, but for its files.
 * @property {(state: State) => void} restore
 */

const STATUS = {
  kept: "This browser keeps your files and answers until a visit finds them unused for a day.",
  tooLarge:
    `This browser keeps your answers, but not files over ${bytes(MOST_BYTES)} in all. ` +
    "After a reload, drop those again.",
  failed: "This browser’s storage is full or blocked, so a reload may lose your work.",
};
const STILL_READABLE =
  "The reload did not keep everything. Figures that were made before it can still be read and " +
  "saved, but new ones need the files.";

/** @template State */
export class Keeper {
  #status = h("span", "", STATUS.kept);
  /** Says what is kept, and offers to erase it. */
  note = h("p", "hint kept", this.#status, " ", startOverButton());
  /** Says which files must be dropped again. */
  notice = h("div", "stack screen-only");
  /** @type {Map<string, Answered>} The last answer of each route. */
  answers = new Map();
  /** @type {Map<string, {answered: Answered, write: Promise<boolean>}>} */
  #writes = new Map();
  #view;
  #files;
  /** @type {Subject<State> | undefined} Until it is restored, there is nothing to keep. */
  #subject;

  /** @param {string} view */
  constructor(view) {
    this.#view = view;
    this.#files = new KeptFiles(view);
    eraseExpired();
    onErasedElsewhere(() => {
      this.#files.forget();
      this.#writes.clear();
      this.keep();
    });
  }

  /**
   * Puts back what was kept, and keeps the subject from then on.
   * @param {Subject<State>} subject
   * @returns {Promise<boolean>} Whether anything was put back.
   */
  async attach(subject) {
    /** @type {Index | undefined} */
    const index = recall(this.#view);
    if (index) await this.#restore(subject, index);
    this.#subject = subject;
    return index !== undefined;
  }

  /** Call it after any change. Only what is new is written. */
  async keep() {
    if (!this.#subject) return;
    const { json, files } = packed(this.#subject.snapshot());
    const absent = absentNames(files);
    const warning = notice("warning", `Drop ${absent} again`, h("p", "", STILL_READABLE));
    fill(this.notice, absent !== "" && warning);

    const copying = this.#files.keepOnly(files);
    const writes = this.#keepAnswersFrom(files);
    /** @type {Index} */
    const index = { tab: TAB, json, files: files.map(mentionOf), routes: [...this.#writes.keys()] };
    const isRemembered = remember(this.#view, index);

    const { areTooLarge, hasFailed } = await copying;
    const isWhole = isRemembered && !hasFailed && !(await Promise.all(writes)).includes(false);
    const whenWhole = areTooLarge ? STATUS.tooLarge : STATUS.kept;
    this.#status.textContent = isWhole ? whenWhole : STATUS.failed;
  }

  /**
   * @param {Subject<State>} subject
   * @param {Index} index
   */
  async #restore({ element, snapshot, restore }, { tab, json, files: mentions, routes }) {
    element.classList.add("restoring");
    element.ariaBusy = "true";
    const files = await Promise.all(mentions.map((mention) => this.#files.read(tab, mention)));
    await Promise.all(routes.map((route) => this.#readAnswer(tab, route, files)));
    element.classList.remove("restoring");
    element.ariaBusy = null;

    const blank = snapshot();
    try {
      restore(unpacked(json, files));
    } catch {
      // Fields that cannot be drawn would otherwise break the view at every reload.
      restore(blank);
    }
  }

  /**
   * @param {string} tab
   * @param {string} route
   * @param {File[]} files
   */
  async #readAnswer(tab, route, files) {
    const text = unsealed(await read([tab, this.#view, route]));
    try {
      const { call, answer } = JSON.parse(text ?? "");
      const answered = { call: unpacked(call, files), answer };
      this.answers.set(route, answered);
      if (tab === TAB) this.#writes.set(route, { answered, write: Promise.resolve(true) });
    } catch {
      // It is damaged, or is about other files. The view asks the service again.
      if (tab === TAB) write([tab, this.#view, route], undefined);
    }
  }

  /**
   * An answer names customers, so it goes when a file that it was made from does.
   * @param {File[]} files
   */
  #keepAnswersFrom(files) {
    for (const [route, answered] of this.answers) {
      const call = packed(answered.call);
      if (!call.files.every((file) => files.includes(file))) {
        if (this.#writes.delete(route)) write([TAB, this.#view, route], undefined);
      } else if (this.#writes.get(route)?.answered !== answered) {
        const text = sealed(JSON.stringify({ call: call.json, answer: answered.answer }));
        this.#writes.set(route, { answered, write: write([TAB, this.#view, route], text) });
      }
    }
    return [...this.#writes.values()].map((one) => one.write);
  }
}
