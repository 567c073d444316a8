// Files within the values that are kept. A value holds only a mention of each, and the contents are
// written once.

import { isAbsent, standInFor } from "./absent.js";
import { read, write } from "./database.js";
import { randomName, TAB } from "./tab.js";

/** @typedef {{id: string, name: string}} Mention */

/** For one view. Copying more would be slow, and would take much of a laptop's disk unasked. */
export const MOST_BYTES = 100e6;

/** @type {WeakMap<File, string>} */
const ids = new WeakMap();

/** @param {File} file */
function idOf(file) {
  const id = ids.get(file) ?? randomName();
  ids.set(file, id);
  return id;
}

/**
 * A value as JSON, and the files that it mentions.
 * @param {unknown} value
 */
export function packed(value) {
  /** @type {Set<File>} */
  const files = new Set();
  const json = JSON.stringify(value, (_, inner) => {
    if (!(inner instanceof File)) return inner;
    files.add(inner);
    return { keptFile: idOf(inner) };
  });
  return { json, files: [...files] };
}

/**
 * @param {string} json
 * @param {File[]} files
 * @throws If it mentions any other file.
 */
export function unpacked(json, files) {
  const byId = new Map(files.map((file) => [idOf(file), file]));
  return JSON.parse(json, (_, inner) => {
    if (inner?.keptFile === undefined) return inner;
    if (!byId.has(inner.keptFile)) throw new Error("that file is no longer in use");
    return byId.get(inner.keptFile);
  });
}

/**
 * @param {File} file
 * @returns {Mention}
 */
export function mentionOf(file) {
  return { id: idOf(file), name: file.name };
}

/** The copies of one view's files. */
export class KeptFiles {
  /** @type {Map<File, Promise<boolean>>} Whether each was written. */
  #writes = new Map();
  #view;

  /** @param {string} view */
  constructor(view) {
    this.#view = view;
  }

  /**
   * @param {string} tab The one that kept it, which for a duplicated tab is the original.
   * @param {Mention} mention
   * @returns {Promise<File>} A stand-in, if the file is not there.
   */
  async read(tab, { id, name }) {
    const stored = await read([tab, this.#view, id]);
    const file = stored instanceof File && stored.name === name ? stored : standInFor(name);
    ids.set(file, id);
    if (tab === TAB) this.#writes.set(file, Promise.resolve(true));
    return file;
  }

  /**
   * Keeps these, as far as they fit, and no others.
   * @param {File[]} files
   */
  async keepOnly(files) {
    const fitting = thoseThatFit(files);
    for (const file of this.#writes.keys()) {
      if (fitting.has(file)) continue;
      write([TAB, this.#view, idOf(file)], undefined);
      this.#writes.delete(file);
    }
    for (const file of fitting) {
      if (this.#writes.has(file) || isAbsent(file)) continue;
      this.#writes.set(file, this.#copy(file));
    }
    const written = await Promise.all(this.#writes.values());
    return { areTooLarge: fitting.size < files.length, hasFailed: written.includes(false) };
  }

  /**
   * Given the file itself, a browser may keep only its path, and what is there can change.
   * @param {File} file
   */
  async #copy(file) {
    const contents = await file.arrayBuffer().catch(() => null);
    if (!contents) return false;
    // It was replaced while it was being read.
    if (!this.#writes.has(file)) return true;
    const { name, type, lastModified } = file;
    return write([TAB, this.#view, idOf(file)], new File([contents], name, { type, lastModified }));
  }

  /** The copies are gone, so the next `keepOnly` must write them again. */
  forget() {
    this.#writes.clear();
  }
}

/**
 * From the smallest up, so that few have to be dropped again.
 * @param {File[]} files
 */
function thoseThatFit(files) {
  /** @type {Set<File>} */
  const fitting = new Set();
  let total = 0;
  for (const file of files.toSorted((a, b) => a.size - b.size)) {
    total += file.size;
    if (total <= MOST_BYTES) fitting.add(file);
  }
  return fitting;
}
