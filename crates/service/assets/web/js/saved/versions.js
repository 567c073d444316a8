// Lists of what is saved, and the choice among an entry's versions.

import { get, send } from "../api.js";
import { dropdown } from "../form.js";
import { when } from "../format.js";

/**
 * Every entry of a paged list.
 * @param {string} path
 * @param {string} member The member of a page that holds its entries.
 * @param {import("../api.js").Control} job
 * @returns {Promise<any[]>}
 */
export async function allPages(path, member, job) {
  const page = await send(get(path), job);
  return page.next
    ? [...page[member], ...(await allPages(page.next.slice(1), member, job))]
    : page[member];
}

/**
 * @param {{version: number, saved_at: string}[]} versions
 * @param {number | null | undefined} shown
 * @param {(version: number) => string} linkTo
 */
export function versionChooser(versions, shown, linkTo) {
  /** @type {import("../form.js").Choices} */
  const choices = versions.map(({ version, saved_at }) => [
    String(version),
    `Version ${version}, saved ${when(saved_at)}`,
  ]);
  const chooser = dropdown(choices, String(shown), (version) =>
    location.assign(linkTo(Number(version))),
  );
  chooser.ariaLabel = "Version";
  return chooser;
}
