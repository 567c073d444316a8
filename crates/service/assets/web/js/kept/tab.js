// The name under which this tab keeps its files and answers, apart from every other tab's.

import { recall, remember } from "./session.js";

export function randomName() {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}

// A duplicated tab starts with a copy of the session storage of one that is still open. So a name
// is taken over only from a page that has left.
const before = recall("tab");

/** @type {string} */
export const TAB = before?.hasLeft ? before.name : randomName();

/** @param {boolean} hasLeft */
function mark(hasLeft) {
  remember("tab", { name: TAB, hasLeft });
}

mark(false);
addEventListener("pagehide", () => mark(true));
addEventListener("pageshow", () => mark(false));
