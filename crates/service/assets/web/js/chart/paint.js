// A canvas knows nothing of CSS variables or colour schemes, so its colours are worked out here.

import { h } from "../dom.js";

/** @type {Map<string, string>} Working one out makes the browser go over the page's styles. */
const known = new Map();
let isForPaper = false;

/**
 * A colour as it is in the present scheme.
 * @param {string} colour In CSS, such as `var(--ink)`.
 */
export function paint(colour) {
  const resolved = known.get(colour) ?? resolve(colour);
  known.set(colour, resolved);
  return resolved;
}

/** @param {string} colour */
function resolve(colour) {
  const probe = h("span", { hidden: true });
  probe.style.color = colour;
  // Charts are drawn for paper before the styles for paper apply.
  if (isForPaper) probe.style.colorScheme = "only light";
  document.body.append(probe);
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

/**
 * Calls `repaint` when the system's scheme or the chosen one changes, and around printing.
 * @param {() => void} repaint
 */
export function onSchemeChange(repaint) {
  function changed() {
    known.clear();
    repaint();
  }
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", changed);
  const choice = { attributeFilter: ["data-scheme"] };
  new MutationObserver(changed).observe(document.documentElement, choice);
  for (const type of ["beforeprint", "afterprint"]) {
    addEventListener(type, () => {
      isForPaper = type === "beforeprint";
      changed();
    });
  }
}
