// The frame of the views of what is saved: a list, one entry, or two side by side.

import { copyButton, fill, h } from "../dom.js";
import { heading, printButton, skeleton } from "../parts.js";
import { Runner } from "../runner.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {import("../dom.js").Child} Child */
/** @typedef {{title?: string, lead: Child, actions: Child, body: Child}} Page */

/**
 * @typedef {object} Shelf
 * @property {string} title The list's.
 * @property {string} address The list's.
 * @property {(names: string[], query: URLSearchParams, job: Job) => Promise<Page>} pageFor
 */

/**
 * @param {Shelf} shelf
 * @returns {import("../parts.js").View}
 */
export function savedView({ title, address, pageFor }) {
  const element = h("div", "view stack");
  const runner = new Runner(element);
  return {
    element,
    open(path, query) {
      const names = path.slice(0, 2);
      const lead = h("span");
      const actions = h("div", "actions");
      const body = h("div", "results", skeleton());
      const back = h("a", { class: "back", href: address }, `← All ${title.toLowerCase()}`);
      const top = heading(names.join(" and ") || title, lead, actions);
      fill(element, names.length > 0 && back, top, runner.notices, body, runner.progress);
      runner.notices.replaceChildren();
      runner.run("Loading", async (job) => {
        const page = await pageFor(names, query, job);
        if (page.title) retitle(top, page.title);
        fill(lead, page.lead);
        fill(actions, page.actions);
        fill(body, page.body);
      });
    },
  };
}

/**
 * The tab's title is also the name that a printed copy is saved under.
 * @param {HTMLElement} top
 * @param {string} title
 */
function retitle(top, title) {
  top.querySelector("h1")?.replaceChildren(title);
  if (!top.closest("[hidden]")) document.title = `${title} · tokenmenu`;
}

/** @param {string} [link] */
export function shareButtons(link = location.href) {
  return [copyButton("Copy link", link), printButton()];
}
