// Calls to the public API. Paths are relative, so the page also works under a proxy's prefix.

import { absentNames } from "./kept/absent.js";
import { askForKey, currentKey } from "./key.js";
import { learnFrom, sparingUsage } from "./sent-usage.js";

/** @typedef {{name: string, content: string | File}} Part */

/**
 * @typedef {object} Call
 * @property {string} method
 * @property {string} path
 * @property {unknown} [json]
 * @property {Part[]} [parts] Those of an upload, in order, starting with `options`.
 * @property {string} [readOptions] As JSON, those of its options that say how to read the usage.
 * @property {Record<string, string>} [headers]
 */

/**
 * @typedef {object} Control
 * @property {AbortSignal} [signal]
 * @property {(share: number) => void} [onUpload]
 */

const RETRIES_WHEN_BUSY = 3;
const LONGEST_WAIT_SECONDS = 5;

/** Why there is no answer: the service's problem details, or the page's own in the same form. */
export class Problem extends Error {
  isOnlyIncomplete = false;

  /**
   * @param {string} detail
   * @param {{status?: number, errors?: Api["FieldError"][], files?: Api["UsageFile"][]}} [more]
   */
  constructor(detail, { status = 0, errors = [], files = [] } = {}) {
    super(detail);
    this.status = status;
    this.errors = errors;
    this.files = files;
  }

  /**
   * Nothing is wrong, but something has yet to be given.
   * @param {Api["FieldError"][]} errors
   */
  static needing(errors) {
    return Object.assign(new Problem("", { errors }), { isOnlyIncomplete: true });
  }
}

/**
 * @param {string} path
 * @returns {Call}
 */
export function get(path) {
  return { method: "GET", path };
}

/**
 * @param {string} path
 * @param {unknown} json It is copied, so later edits do not change the call.
 * @returns {Call}
 */
export function post(path, json) {
  return { method: "POST", path, json: structuredClone(json) };
}

/**
 * The same upload, for one of its tables as CSV.
 * @param {Call} call
 * @param {Api["CsvTable"]} [table]
 * @returns {Call}
 */
export function asCsv(call, table) {
  const [options, ...files] = call.parts ?? [];
  const content = JSON.stringify({ ...JSON.parse(String(options.content)), table });
  return { ...call, parts: [{ ...options, content }, ...files], headers: { Accept: "text/csv" } };
}

/** @param {string} name */
export function scenarioPath(name) {
  return `v1/scenarios/${encodeURIComponent(name)}`;
}

/**
 * @param {Call} call
 * @param {Control} [control]
 * @returns {Promise<any>}
 */
export async function send(call, control = {}) {
  const text = await (await sendForBlob(call, control)).text();
  control.signal?.throwIfAborted();
  return text ? JSON.parse(text) : null;
}

/**
 * Asks for a key when the service wants one, waits its turn when the service is busy, and sends the
 * usage again when the service no longer has it.
 * @param {Call} call
 * @param {Control} [control]
 * @returns {Promise<Blob>}
 */
export async function sendForBlob(call, control = {}) {
  const absent = absentNames((call.parts ?? []).map((part) => part.content));
  if (absent) throw Problem.needing([{ pointer: "", detail: `new figures need ${absent}` }]);
  for (let retries = 0; ; ) {
    const key = currentKey();
    const sent = sparingUsage(call);
    const reply = await exchange(sent, key, control);
    if (learnFrom(call, sent, reply)) continue;
    const { status } = reply;
    if (status < 400) return reply.response;
    const wait = Number(reply.getResponseHeader("Retry-After"));
    if (status === 401 || status === 403) {
      const why = whyAKeyIsNeeded(status, key);
      if (key === currentKey() && !(await askForKey(why))) throw new Problem(why, { status });
    } else if (status === 503 && wait > 0 && retries < RETRIES_WHEN_BUSY) {
      retries += 1;
      const seconds = Math.min(wait, LONGEST_WAIT_SECONDS);
      await new Promise((resume) => setTimeout(resume, 1000 * seconds));
    } else {
      throw await problemOf(reply);
    }
  }
}

/**
 * @param {number} status
 * @param {string} key The one that was refused.
 */
function whyAKeyIsNeeded(status, key) {
  if (status === 403) return "Your key may read but not save. Enter a write key.";
  if (key) return "That key is not known. Check it, or ask for a new one.";
  return "This service needs a key.";
}

/** @param {XMLHttpRequest} reply */
async function problemOf({ status, response }) {
  const fallback = `the service, or a proxy in front of it, answered with status ${status}`;
  try {
    const body = JSON.parse(await response.text());
    return new Problem(body.detail ?? fallback, { ...body, status });
  } catch {
    return new Problem(fallback, { status });
  }
}

/**
 * `fetch` cannot report an upload's progress.
 * @param {Call} call
 * @param {string} key
 * @param {Control} control
 * @returns {Promise<XMLHttpRequest>}
 */
function exchange(call, key, { signal, onUpload }) {
  signal?.throwIfAborted();
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(call.method, call.path);
    request.responseType = "blob";
    for (const [name, value] of Object.entries(headersOf(call))) {
      request.setRequestHeader(name, value);
    }
    if (key) request.setRequestHeader("Authorization", `Bearer ${key}`);
    if (call.parts) request.upload.onprogress = ({ loaded, total }) => onUpload?.(loaded / total);
    const alsoFiles = call.parts ? ", and choose the files again if they have changed" : "";
    const silence = `the service did not answer; check that it is running${alsoFiles}`;
    request.onerror = () => reject(new Problem(silence));
    request.onabort = () => reject(signal?.reason);
    request.onload = () => resolve(request);
    signal?.addEventListener("abort", () => request.abort());
    request.send(bodyOf(call));
  });
}

/** @param {Call} call */
export function headersOf({ json, headers }) {
  return { ...(json !== undefined && { "Content-Type": "application/json" }), ...headers };
}

/** @param {Call} call */
function bodyOf({ json, parts }) {
  if (!parts) return json === undefined ? null : JSON.stringify(json);
  const form = new FormData();
  for (const { name, content } of parts) form.append(name, content);
  return form;
}
