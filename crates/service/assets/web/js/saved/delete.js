// The dialog that deletes a scenario or a report.

import { send } from "../api.js";
import { openDialog } from "../dialog.js";
import { button, h } from "../dom.js";
import { Form } from "../form.js";
import { actions } from "../parts.js";
import { Runner } from "../runner.js";

/**
 * @typedef {object} Entry
 * @property {string} title
 * @property {string} path The API's.
 * @property {string} list The address to go to afterwards.
 */

const DELETION =
  "It leaves the list, and dashboards that read it stop. Links to its numbered versions keep " +
  "working, unless you erase those too.";
const ERASURE = "All that they hold is gone, and every link stops. This cannot be undone.";

/** @param {Entry} entry */
export function deleteButton(entry) {
  return button("Delete", () => confirm(entry), "danger");
}

/** @param {Entry} entry */
function confirm({ title, path, list }) {
  const root = h("div", "stack");
  const runner = new Runner(root);
  const form = new Form({ purge: false }, () => {});

  /** @param {import("../runner.js").Job} job */
  async function remove(job) {
    await send({ method: "DELETE", path: form.data.purge ? `${path}?purge=true` : path }, job);
    location.assign(list);
  }

  const dialog = openDialog(`Delete ${title}?`, h("p", "", DELETION), root);
  const keep = button("Keep it", () => dialog.close());
  root.append(
    form.checkbox("/purge", "Erase every version too", { hint: ERASURE }),
    runner.notices,
    actions(
      keep,
      button("Delete", () => runner.run("Deleting", remove), "danger"),
    ),
  );
  keep.focus();
}
