// Large usage is sent once. The service keeps what it read, and later calls name that by its id.

import { mentionOf } from "./kept/files.js";
import { recall, remember } from "./kept/session.js";

/** @typedef {import("./api.js").Call} Call */

/** Less is sent again in no time, so the service need not keep anything of it. */
const SMALLEST_KEPT = 1e6;
/** The parts that decide, with the reading options, what the service makes of the rows. */
const READ_PARTS = ["usage", "prices", "new_prices"];
const ID_HEADER = "Kept-Usage";
const STATUS_OF_A_MISS = 409;

const IN_SESSION = "sent-usage";
/** So many of the latest ids last through a reload. */
const MOST_REMEMBERED = 20;

/** @type {Map<string, string>} The service's id for each way that usage has been read. */
const ids = new Map(recall(IN_SESSION));

/**
 * How much usage sending `call` would upload.
 * @param {Call} call
 */
export function bytesToSend(call) {
  return ids.has(readingOf(call)) ? 0 : usageBytes(call);
}

/**
 * What goes out for `call`. The call itself stays whole, so that its curl command works alone.
 * @param {Call} call
 * @returns {Call}
 */
export function sparingUsage(call) {
  if (usageBytes(call) < SMALLEST_KEPT) return call;
  const id = ids.get(readingOf(call));
  if (!id) return { ...call, headers: { ...call.headers, "Keep-Usage": "true" } };
  const parts = call.parts?.filter((part) => part.name !== "usage");
  return { ...call, parts, headers: { ...call.headers, [ID_HEADER]: id } };
}

/**
 * Notes what the service says that it keeps.
 * @param {Call} call
 * @param {Call} sent What went out for it.
 * @param {XMLHttpRequest} reply
 * @returns {boolean} Whether the service lacked the usage, so that the call must go out again.
 */
export function learnFrom(call, sent, reply) {
  const id = reply.getResponseHeader(ID_HEADER);
  if (id) ids.set(readingOf(call), id);
  const isMiss = reply.status === STATUS_OF_A_MISS && sent.headers?.[ID_HEADER] !== undefined;
  if (isMiss) ids.delete(readingOf(call));
  if (id || isMiss) remember(IN_SESSION, [...ids].slice(-MOST_REMEMBERED));
  return isMiss;
}

/** @param {Call} call */
function usageBytes({ parts = [] }) {
  let bytes = 0;
  for (const { name, content } of parts) {
    if (name === "usage" && content instanceof File) bytes += content.size;
  }
  return bytes;
}

/**
 * The same text for calls that read the same files in the same way. The service checks the way too.
 * A file that is chosen again has another id, since it may have changed.
 * @param {Call} call
 */
function readingOf({ parts = [], readOptions }) {
  const files = parts
    .filter(({ name }) => READ_PARTS.includes(name))
    .map(({ name, content }) => [name, content instanceof File ? mentionOf(content) : content]);
  return JSON.stringify([readOptions, files]);
}
