import { button, h } from "../dom.js";

const STEPS = [
  ["Drop your files", "A usage export and a price list. You see how they were read, and can correct it."],
  ["Enter your margin", "That is the only figure you need. Every other assumption is stated, and yours to change."],
  ["Publish the plans", "With their likely gain, who would move, and the requests that set them up in billing."],
];

/** @param {() => void} tryExample */
export function welcome(tryExample) {
  const link = (/** @type {string} */ name) => h("a", { href: `assets/examples/${name}`, download: name }, name);
  return h(
    "section",
    "card welcome",
    h("h2", "", "Which plans should you publish, and what will they earn?"),
    h(
      "p",
      "lead",
      "Customers of different sizes can be offered different deals. Your own usage shows which ones would raise profit, and how sure you can be.",
    ),
    h(
      "div",
      "actions",
      button("Try the example", tryExample, "primary"),
      h("span", "muted", "400 generated customers: ", link("usage.csv"), " and ", link("prices.csv")),
    ),
    h(
      "ol",
      "steps",
      STEPS.map(([title, text]) => h("li", "", h("h3", "", title), h("p", "muted", text))),
    ),
    h("p", "hint", "Files go only to this service, which does not keep them."),
  );
}
