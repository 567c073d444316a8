// A report's name, which is made from its title, and the addresses that hold it.

/** The service allows 128 characters, which would make a long link. */
const LONGEST_STEM = 60;
const ACCENTS = /[\u0300-\u036f]/g;
/** A letter or a digit that a name cannot hold. */
const UNWRITABLE = /(?![a-z0-9])[\p{L}\p{N}]/u;

/**
 * Such as `spring-launch` for "Spring launch". Where some of the title is lost, a few characters
 * that depend on all of it are added, so that titles in other scripts do not all get one name.
 * @param {string} title
 */
export function nameFor(title) {
  const plain = title.normalize("NFKD").replace(ACCENTS, "").toLowerCase();
  const words = (plain.match(/[a-z0-9]+/g) ?? []).join("-");
  const stem = words.slice(0, LONGEST_STEM).replace(/-$/, "");
  const isWhole = stem !== "" && stem === words && !UNWRITABLE.test(plain);
  return isWhole ? stem : `${stem || "report"}-${digest(plain.trim())}`;
}

/**
 * 32-bit FNV-1a, in base 36. A page on plain HTTP has no `crypto.subtle`.
 * @param {string} text
 */
function digest(text) {
  let hash = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(36);
}

/** @typedef {{name: string, version?: number | string | null}} Address By default the latest. */

/** @param {Address["version"]} version */
function queryFor(version) {
  return version ? `?version=${encodeURIComponent(version)}` : "";
}

/**
 * @param {Address} address
 * @param {string} [part] Such as `/html`.
 */
export function reportPath({ name, version }, part = "") {
  return `v1/reports/${encodeURIComponent(name)}${part}${queryFor(version)}`;
}

/** @param {Address} address */
export function reportLink({ name, version }) {
  return `#/reports/${name}${queryFor(version)}`;
}

/**
 * @param {Address} first
 * @param {Address} second
 */
export function comparisonLink(first, second) {
  return `#/reports/${first.name}/${second.name}?versions=${first.version},${second.version}`;
}

/** @param {string} link One of the page's own, which becomes fit to send to somebody. */
export function absolute(link) {
  return new URL(link, location.href).href;
}

/**
 * A program may save a report without a title.
 * @param {{name: string, title?: string | null}} saved
 */
export function titleOf({ name, title }) {
  return title?.trim() || name;
}
