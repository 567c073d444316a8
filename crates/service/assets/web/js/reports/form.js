// The fields of a report that is about to be saved, or written as a file.

import { Problem } from "../api.js";
import { h } from "../dom.js";
import { Form } from "../form.js";
import { subjectOf, suggestedTitle } from "./kinds.js";

/** @typedef {import("./kinds.js").Report} Report */

const TITLE = { pattern: ".*\\S.*", title: "Give it a title." };
const NAMES =
  "Anybody who can open the report will see them. Otherwise each customer is called " +
  "“Customer 1” and so on, and every figure is kept.";
const NAMES_OF_A_DESIGN = " Without them it cannot give the assignment.";
const TOO_LARGE = "the report is larger than the service accepts; leave this out, and try again";

export class ReportForm {
  #report;
  #form;
  /** It is offered only once the report has proved too large. */
  #omission;

  /**
   * @param {Report} report
   * @param {() => void} onChange
   */
  constructor(report, onChange) {
    this.#report = report;
    const data = { title: suggestedTitle(report), keep_customers: false, omits_customers: false };
    this.#form = new Form(data, onChange);
    const hint = NAMES + (subjectOf(report) === "design" ? NAMES_OF_A_DESIGN : "");
    this.#omission = this.#form.checkbox("/omits_customers", "Leave out the table of customers");
    this.#omission.hidden = true;
    this.element = h(
      "div",
      "stack",
      this.#form.text("/title", "Title", TITLE),
      this.#form.checkbox("/keep_customers", "Include customers’ names", { hint }),
      this.#omission,
    );
  }

  get title() {
    return (this.#form.data.title ?? "").trim();
  }

  /** Typing then replaces the suggested title. */
  focus() {
    this.element.querySelector("input")?.select();
  }

  /**
   * @template Result
   * @param {(report: Report) => Promise<Result>} request Sends the report as the fields ask.
   */
  async send(request) {
    const { kind, answer } = this.#report;
    const { keep_customers = false, omits_customers } = this.#form.data;
    const kept = omits_customers ? withoutCustomers(answer) : answer;
    try {
      return await request({ kind, title: this.title, answer: kept, keep_customers });
    } catch (error) {
      const isTooLarge = error instanceof Problem && error.status === 413;
      if (!isTooLarge || !Array.isArray(kept.customers)) throw error;
      this.#omission.hidden = false;
      const errors = [{ pointer: "/omits_customers", detail: TOO_LARGE }];
      throw new Problem(TOO_LARGE, { errors });
    }
  }
}

/**
 * The answer that the option `customers: false` would have given.
 * @param {any} answer
 */
function withoutCustomers(answer) {
  const replay = answer.replay && { ...answer.replay, customers: undefined };
  return { ...answer, customers: undefined, replay };
}
