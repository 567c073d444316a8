// Fields are kept in session storage. Each tab has its own, and a write is over at once, so a
// reload cannot overtake it.

/** Raise it when the shape of anything kept changes, so that what older pages kept is ignored. */
const FORMAT = 1;
const PREFIX = "tokenmenu-kept-";
/** The constants of the 32-bit FNV-1a hash. */
const FNV = { basis: 0x811c9dc5, prime: 0x01000193 };

let isErased = false;

/**
 * Puts the format and a checksum before a text, so that damage to it shows.
 * @param {string} text
 */
export function sealed(text) {
  let hash = FNV.basis;
  for (let i = 0; i < text.length; i += 1) hash = Math.imul(hash ^ text.charCodeAt(i), FNV.prime);
  return `${FORMAT}:${hash} ${text}`;
}

/**
 * @param {unknown} stored
 * @returns {string | undefined} The text, if it is whole and in this page's format.
 */
export function unsealed(stored) {
  if (typeof stored !== "string") return undefined;
  const text = stored.slice(stored.indexOf(" ") + 1);
  return sealed(text) === stored ? text : undefined;
}

/**
 * @param {string} name
 * @returns {any} Undefined if nothing whole is kept.
 */
export function recall(name) {
  try {
    return JSON.parse(unsealed(sessionStorage.getItem(PREFIX + name)) ?? "");
  } catch {
    return undefined;
  }
}

/**
 * @param {string} name
 * @param {unknown} value
 * @returns {boolean} Whether it was kept. Storage may be full or blocked.
 */
export function remember(name, value) {
  if (isErased) return true;
  try {
    // If the new value does not fit, the old one must not come back in its place.
    sessionStorage.removeItem(PREFIX + name);
    sessionStorage.setItem(PREFIX + name, sealed(JSON.stringify(value)));
    return true;
  } catch {
    return false;
  }
}

/** Nothing more is kept until the page loads again. */
export function eraseSession() {
  isErased = true;
  try {
    const keys = Object.keys(sessionStorage).filter((key) => key.startsWith(PREFIX));
    for (const key of keys) sessionStorage.removeItem(key);
  } catch {
    // Storage that is blocked holds nothing.
  }
}
