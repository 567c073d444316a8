// Calls to the public API. Paths are relative, so the page also works under a proxy's prefix.

import { askForKey, currentKey } from "./key.js";

/**
 * @typedef {object} Call
 * @property {string} method
 * @property {string} path
 * @property {unknown} [json]
 * @property {{options: object, prices: File[], usage: File[]}} [parts]
 * @property {Record<string, string>} [headers]
 */

/**
 * @typedef {object} Control
 * @property {AbortSignal} [signal]
 * @property {(share: number) => void} [onUpload]
 */

const RETRIES_WHEN_BUSY = 3;

/** Why there is no answer: the service's problem details, or the page's own finding in the same form. */
export class Problem extends Error {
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
}

/** @type {(path: string) => Call} */
export const get = (path) => ({ method: "GET", path });

/** @type {(path: string, json: unknown) => Call} A copy is sent, so later edits do not change the call. */
export const post = (path, json) => ({ method: "POST", path, json: structuredClone(json) });

/** @param {string} name */
export const scenarioPath = (name) => `v1/scenarios/${encodeURIComponent(name)}`;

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
 * Asks for a key when the service wants one, and waits its turn when the service is busy.
 * @param {Call} call
 * @param {Control} [control]
 * @returns {Promise<Blob>}
 */
export async function sendForBlob(call, control = {}) {
  for (let retries = 0; ; ) {
    const key = currentKey();
    const reply = await exchange(call, key, control);
    const { status } = reply;
    if (status < 400) return reply.response;
    const wait = Number(reply.getResponseHeader("Retry-After"));
    if (status === 401 || status === 403) {
      const unknown = key ? "That key is not known. Check it, or ask for a new one." : "This service needs a key.";
      const why = status === 403 ? "Your key may read but not save. Enter a write key." : unknown;
      if (key === currentKey() && !(await askForKey(why))) throw new Problem(why, { status });
    } else if (status === 503 && wait > 0 && retries < RETRIES_WHEN_BUSY) {
      retries += 1;
      await new Promise((resume) => setTimeout(resume, 1000 * Math.min(wait, 5)));
    } else {
      throw await problemOf(reply);
    }
  }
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
    for (const [name, value] of Object.entries(headersOf(call))) request.setRequestHeader(name, value);
    if (key) request.setRequestHeader("Authorization", `Bearer ${key}`);
    if (call.parts) request.upload.onprogress = ({ loaded, total }) => onUpload?.(loaded / total);
    const alsoFiles = call.parts ? ", and choose the files again if they have changed" : "";
    request.onerror = () => reject(new Problem(`the service did not answer; check that it is running${alsoFiles}`));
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
  // Usage is streamed, so it goes last.
  const form = new FormData();
  form.append("options", JSON.stringify(parts.options));
  for (const file of parts.prices) form.append("prices", file);
  for (const file of parts.usage) form.append("usage", file);
  return form;
}
