// What the view says while a step has no report.

import { welcomeCard } from "../advise/welcome.js";
import { h } from "../dom.js";
import { emptyState } from "../parts.js";
import { EXAMPLE } from "./example.js";

const WELCOME = {
  title: "How do your customers respond to price?",
  lead:
    "Advice is cautious because usage at one price cannot show it. Give some customers another " +
    "price for a few months, and it can be measured.",
  steps: [
    {
      title: "Design",
      text: "From past usage: who gets which price, what it will cost, and whether it is worth it.",
    },
    {
      title: "Read",
      text: "From usage before and during the test: the elasticity, and the effect on profit.",
    },
    { title: "Advise again", text: "With plans made for the response that you measured." },
  ],
};

const PROMPTS = {
  design: {
    title: "Design the test",
    text: "Give past usage and your margin, and choose the discount and the length.",
  },
  read: {
    title: "Read the test once it has ended",
    text:
      "Add the usage during it, its assignment and its days. A past change that everybody got " +
      "can be read too, though less surely.",
  },
  advise: {
    title: "Read a test first",
    text: "Or, if you have a saved reading, give it to Advise under “Price test reading”.",
  },
};

/** @param {() => void} tryExample */
export function welcome(tryExample) {
  const example = { ...EXAMPLE, about: "A generated test on 1,500 customers" };
  return welcomeCard(WELCOME, example, tryExample);
}

/** @param {import("./view.js").Step} step */
export function promptFor(step) {
  const { title, text } = PROMPTS[step];
  return emptyState(title, h("p", "", text));
}
