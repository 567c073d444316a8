// `#/reports` lists them, `#/reports/NAME` shows one, and `#/reports/A/B` compares two.

import { savedView } from "../saved/view.js";
import { comparisonPage } from "./compare.js";
import { listPage } from "./list.js";
import { reportPage } from "./one.js";

export function reportsView() {
  return savedView({ title: "Reports", address: "#/reports", pageFor });
}

/** @type {import("../saved/view.js").Shelf["pageFor"]} */
function pageFor([name, other], query, job) {
  if (!name) return listPage(job);
  if (!other) return reportPage({ name, version: query.get("version") }, job);
  const [version, otherVersion] = (query.get("versions") ?? "").split(",");
  return comparisonPage({ name, version }, { name: other, version: otherVersion }, job);
}
