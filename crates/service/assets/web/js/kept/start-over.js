// What the page says of the things that it keeps, and the way to erase them.

import { openDialog } from "../dialog.js";
import { button, h } from "../dom.js";
import { actions } from "../parts.js";
import { eraseDatabase } from "./database.js";
import { eraseSession } from "./session.js";

const KEPT =
  "So that a reload loses nothing, this browser keeps your settings, your plans, copies of your " +
  "files and the last answers. Files and answers hold your customers’ names.";
const HOW_LONG =
  "Settings and plans go when the tab closes. Files and answers are erased at your first visit " +
  "after a day without use.";
const ERASED =
  "Starting over erases them now, for every view in this tab and for tabs that you have closed. " +
  "Other open tabs, and what you have saved to the service, stay as they are.";

export async function startOver() {
  eraseSession();
  await eraseDatabase();
  location.reload();
}

export function startOverButton() {
  return button("Start over", confirmStartOver, "link");
}

function confirmStartOver() {
  const keep = button("Keep my work", () => dialog.close());
  const dialog = openDialog(
    "Start over?",
    [KEPT, HOW_LONG, ERASED].map((words) => h("p", "", words)),
    actions(keep, button("Erase and start over", startOver, "danger")),
  );
}
