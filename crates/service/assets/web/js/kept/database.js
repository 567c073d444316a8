// Files and answers are too large for session storage, and are kept in IndexedDB. All tabs share
// that, so each key starts with a tab's name.

import { TAB } from "./tab.js";

/** @typedef {[tab: string, view: string, name: string]} Key */

const DATABASE = "tokenmenu-kept";
const RECORDS = "records";
/** When each tab last kept anything. */
const TABS = "tabs";
/** Long enough to reopen a tab that was closed by mistake, or to go on the next morning. */
const LIFETIME_MS = 24 * 60 * 60 * 1000;
/** Another tab can hold up the database for ever, and the page must go on without it. */
const PATIENCE_MS = 5000;

/** @type {Promise<IDBDatabase> | undefined} */
let connection;
let isErased = false;
/** @type {(() => void)[]} */
const erasureListeners = [];

/**
 * @param {Key} key
 * @returns {Promise<unknown>} Undefined if it is not there, or cannot be read.
 */
export async function read(key) {
  try {
    const database = await connect();
    return await resultOf(database.transaction(RECORDS).objectStore(RECORDS).get(key));
  } catch {
    return undefined;
  }
}

/**
 * @param {Key} key
 * @param {unknown} value `undefined` removes it.
 * @returns {Promise<boolean>} Whether it was written. Storage may be full or blocked.
 */
export async function write(key, value) {
  try {
    const transaction = (await connect()).transaction([RECORDS, TABS], "readwrite");
    if (value === undefined) transaction.objectStore(RECORDS).delete(key);
    else transaction.objectStore(RECORDS).put(value, key);
    transaction.objectStore(TABS).put(Date.now(), TAB);
    return await isCommitted(transaction);
  } catch {
    return false;
  }
}

/** Erases what has outlived its time. A browser has no way to do so while the page is closed. */
export function eraseExpired() {
  connect().catch(() => {});
}

/** Erases all, what closed tabs left included. Nothing more is kept until the page loads again. */
export async function eraseDatabase() {
  isErased = true;
  try {
    await inTime(resultOf(indexedDB.deleteDatabase(DATABASE)));
  } catch {
    // Storage that is blocked holds nothing, and a deletion that is held up goes on by itself.
  }
}

/** @param {() => void} listener Is called when another tab erases the database. */
export function onErasedElsewhere(listener) {
  erasureListeners.push(listener);
}

async function connect() {
  if (isErased) throw new Error("the database has been erased");
  connection ??= open();
  return inTime(connection);
}

async function open() {
  const request = indexedDB.open(DATABASE);
  request.onupgradeneeded = () => {
    for (const store of [RECORDS, TABS]) request.result.createObjectStore(store);
  };
  const database = await resultOf(request);
  database.onversionchange = () => {
    database.close();
    connection = undefined;
    if (!isErased) for (const listener of erasureListeners) listener();
  };
  sweep(database.transaction([RECORDS, TABS], "readwrite"));
  return database;
}

/** @param {IDBTransaction} transaction */
function sweep(transaction) {
  const walk = transaction.objectStore(TABS).openCursor();
  walk.onsuccess = () => {
    const tab = walk.result;
    if (!tab) return;
    const isRecent = Math.abs(Date.now() - tab.value) < LIFETIME_MS;
    if (!isRecent) {
      // An array sorts after every string.
      transaction.objectStore(RECORDS).delete(IDBKeyRange.bound([tab.key], [tab.key, []]));
      tab.delete();
    }
    tab.continue();
  };
}

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/**
 * @param {IDBTransaction} transaction
 * @returns {Promise<boolean>}
 */
function isCommitted(transaction) {
  return new Promise((resolve) => {
    transaction.oncomplete = () => resolve(true);
    transaction.onabort = () => resolve(false);
  });
}

/**
 * @template T
 * @param {Promise<T>} promise
 * @returns {Promise<T>}
 */
function inTime(promise) {
  return new Promise((resolve, reject) => {
    promise.then(resolve, reject);
    setTimeout(reject, PATIENCE_MS, new Error("the database did not answer"));
  });
}
