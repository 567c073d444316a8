// The generated examples that the service bundles.

import { Problem } from "../api.js";

/**
 * @typedef {object} Example
 * @property {number} margin
 * @property {File} usage
 * @property {File} prices
 * @property {File} [plans]
 * @property {File} [subscribers]
 */

const BY_TOKEN = {
  about: "A generated year of 400 customers",
  folder: "assets/examples",
  names: ["usage.csv", "prices.csv"],
  margin: 0.6,
};
const BY_SUBSCRIPTION = {
  about: "A generated seller that loses money",
  folder: "assets/examples/subscriptions",
  names: ["usage.csv", "prices.csv", "plans.csv", "subscribers.csv"],
  // Its files are the supplier's.
  margin: 0,
};

/** @type {WeakSet<File>} */
const fetched = new WeakSet();

/** @param {File[]} files */
export function areExamples(files) {
  return files.some((file) => fetched.has(file));
}

/** @param {boolean} sellsSubscriptions */
export function exampleFor(sellsSubscriptions) {
  return sellsSubscriptions ? BY_SUBSCRIPTION : BY_TOKEN;
}

/**
 * @param {boolean} sellsSubscriptions
 * @param {AbortSignal} [signal]
 * @returns {Promise<Example>}
 */
export async function fetchExample(sellsSubscriptions, signal) {
  const { folder, names, margin } = exampleFor(sellsSubscriptions);
  const files = await Promise.all(names.map((name) => fetchFile(folder, name, signal)));
  const [usage, prices, plans, subscribers] = files;
  return { margin, usage, prices, plans, subscribers };
}

/**
 * @param {string} folder
 * @param {string} name
 * @param {AbortSignal} [signal]
 */
export async function fetchFile(folder, name, signal) {
  const reply = await fetch(`${folder}/${name}`, { signal }).catch(() => null);
  if (!reply?.ok) {
    throw new Problem("the example could not be fetched; check that the service is running");
  }
  return markAsExample(new File([await reply.blob()], name));
}

/** @param {File} file One of an example's, or made from them. */
export function markAsExample(file) {
  fetched.add(file);
  return file;
}
