// What the view says before it has a file.

import { button, h } from "../dom.js";
import { exampleFor } from "./examples.js";

const BY_TOKEN = {
  title: "Which plans should you publish, and what will they earn?",
  lead:
    "Customers of different sizes can be offered different deals. Your own usage shows which " +
    "ones would raise profit, and how sure you can be.",
  steps: [
    {
      title: "Drop your files",
      text: "A usage export and a price list. You see how they were read, and can correct it.",
    },
    {
      title: "Enter your margin",
      text: "That is the only figure you need. Every assumption is stated, and yours to change.",
    },
    {
      title: "Publish the plans",
      text: "With their likely gain, who would move, and a script that sets them up in billing.",
    },
  ],
};

const BY_SUBSCRIPTION = {
  title: "Where do your plans lose money, and what should change?",
  lead:
    "On a flat fee, a few heavy users can cost more than the rest bring in. Your usage shows " +
    "who they are, and which allowances would help while hurting few.",
  steps: [
    {
      title: "Drop your files",
      text: "Usage by customer, and who is on which plan. Your supplier’s export will do.",
    },
    {
      title: "Type your plans",
      text: "The audit sets each plan’s fee against what its customers cost, and assumes nothing.",
    },
    {
      title: "Change the line-up",
      text: "With the likely gain, who is worse off, and a script that sets it up in billing.",
    },
  ],
};

const PRIVACY =
  "Files go only to this service, which stores none of them. It holds a large file’s totals in " +
  "memory for a while, and this browser keeps a copy, which “Start over” erases.";

/**
 * @param {boolean} sellsSubscriptions
 * @param {() => void} tryExample
 */
export function welcome(sellsSubscriptions, tryExample) {
  const words = sellsSubscriptions ? BY_SUBSCRIPTION : BY_TOKEN;
  return welcomeCard(words, exampleFor(sellsSubscriptions), tryExample);
}

/**
 * @param {typeof BY_TOKEN} words
 * @param {{about: string, folder: string, names: string[]}} example
 * @param {() => void} tryExample
 */
export function welcomeCard({ title, lead, steps }, { about, folder, names }, tryExample) {
  const links = names.map((name, i) => [
    i > 0 && ", ",
    h("a", { href: `${folder}/${name}`, download: name }, name),
  ]);
  const items = steps.map((step) =>
    h("li", "", h("h3", "", step.title), h("p", "muted", step.text)),
  );
  return h(
    "section",
    "card welcome",
    h("h2", "", title),
    h("p", "lead", lead),
    h(
      "div",
      "actions",
      button("Try the example", tryExample, "primary"),
      h("span", "muted", `${about}: `, links),
    ),
    h("ol", "steps", items),
    h("p", "hint", PRIVACY),
  );
}
