// A file that did not last through a reload has an empty stand-in. The answers that were made from
// it still belong to the fields, and no request may send it.

/** @type {WeakSet<File>} */
const standIns = new WeakSet();

/** @param {string} name */
export function standInFor(name) {
  const file = new File([], name);
  standIns.add(file);
  return file;
}

/**
 * @param {unknown} file
 * @returns {boolean}
 */
export function isAbsent(file) {
  return file instanceof File && standIns.has(file);
}

/**
 * The names of those that are stand-ins, as a list in words. It is empty if none is.
 * @param {unknown[]} contents
 */
export function absentNames(contents) {
  const files = /** @type {File[]} */ (contents.filter(isAbsent));
  return files.map((file) => file.name).join(", ");
}
