// The files that a report was made from, and the period that they cover.

import { h } from "../dom.js";
import { bytes, capitalised, counted, number, spaced, when } from "../format.js";
import { section, table } from "../parts.js";

const CHECKSUMS = "A file with the same SHA-256, as sha256sum prints it, is the same file.";
const NOT_RECORDED = "This answer does not record its files.";

/** @param {Api["Input"]} input */
export function periodInWords({ period, months }) {
  if (period) return `${when(period.first)} to ${when(period.last)}`;
  return `${counted(months, "month")}, undated`;
}

/** @param {Api["Input"]} input */
export function sourcesSection({ files = [], rows, rows_used }) {
  const used = `The figures rest on ${number(rows_used)} of ${counted(rows, "row")} of usage.`;
  if (files.length === 0) return section("Files", `${used} ${NOT_RECORDED}`);
  const cells = files.map((file) => [
    [capitalised(spaced(file.role)), h("p", "hint", bytes(file.bytes))],
    h("code", "checksum", file.sha256),
  ]);
  const list = table("Files and their checksums", ["File", "SHA-256"], cells, 2);
  return section("Files", `${used} ${CHECKSUMS}`, h("div", "card sources", list));
}
