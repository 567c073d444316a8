// Starts the real binary and a headless Chromium, and fails a test whose page logs an error.

import assert from "node:assert/strict";
import { exec, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";
import axe from "axe-core";
import { chromium } from "playwright-core";

const root = resolve(import.meta.dirname, "../..");
const built = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/tokenmenu");
export const binary = process.env.BINARY ?? built;
const assets = resolve(root, "crates/service/assets");
const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));

const WIDTHS = { narrow: 375, wide: 1360 };
const HEIGHT = 900;
/** The rules of axe-core whose findings can change with the width or the colours. */
const RULES_OF_LOOKS = ["color-contrast", "link-in-text-block", "scrollable-region-focusable"];

const browser = await chromium.launch({
  executablePath:
    process.env.CHROMIUM ??
    ["chromium", "chromium-browser", "google-chrome"].flatMap(onPath).find(existsSync),
  args: ["--disable-gpu", "--disable-quic"],
});
after(() => browser.close());

async function startServer(t, settings) {
  const folder = mkdtempSync(join(tmpdir(), "tokenmenu-"));
  const server = spawn(binary, ["serve", "--listen", "127.0.0.1:0"], {
    cwd: folder,
    env: settings,
  });
  const ended = once(server, "close");
  const stop = () => server.kill("SIGKILL") && ended;
  t.after(async () => {
    await stop();
    rmSync(folder, { recursive: true });
  });
  let log = "";
  const url = await new Promise((listening, failed) => {
    server.stderr.on("data", (text) => {
      log += text;
      const found = log.match(/(http:\/\/127\.0\.0\.1:\d+)\D/);
      if (found) listening(found[1]);
    });
    ended.then(() => failed(new Error(`the server ended: ${log}`)), failed);
  });
  return { url, folder, stop };
}

/** Serves the page from its source and not from the binary, so that an edit needs no build. */
async function serveFromDisk(context, url) {
  await context.route(`${url}/assets/web/**`, (route) =>
    route.fulfill({ path: join(assets, route.request().url().split("/assets/")[1]) }),
  );
  const policy = (await fetch(url)).headers.get("content-security-policy");
  const headers = { "content-security-policy": policy };
  await context.route(`${url}/`, (route) =>
    route.fulfill({ headers, path: join(assets, "web/index.html") }),
  );
}

/** Adds to `faults` whatever goes wrong in any tab of a browser profile. */
function watch(context, { url, refusals, faults }) {
  context.on("console", (message) => {
    const expected = refusals.some((refusal) =>
      message.text().match(`^Failed to load resource.*${refusal}`),
    );
    if (["error", "warning"].includes(message.type()) && !expected) faults.push(message.text());
  });
  context.on("weberror", (failure) => faults.push(failure.error().stack));
  context.on("request", (request) => {
    const isLocal = request.url().includes(url) || /^(file|data):/.test(request.url());
    if (!isLocal) faults.push(`asked for ${request.url()}`);
  });
}

/**
 * A test with a server and a page of its own. `refusals` are the statuses that it provokes, which
 * Chromium logs. `server.newProfile()` gives a page in another profile, as a colleague's would be.
 */
export function pageTest(name, body, { settings = {}, refusals = [] } = {}) {
  test(name, async (t) => {
    const server = await startServer(t, settings);
    const faults = [];

    async function newProfile() {
      const viewport = { width: WIDTHS.wide, height: HEIGHT };
      const context = await browser.newContext({ baseURL: server.url, viewport });
      t.after(() => context.close());
      context.setDefaultTimeout(60_000);
      watch(context, { url: server.url, refusals, faults });
      if (process.env.FROM_DISK) await serveFromDisk(context, server.url);
      return context.newPage();
    }

    try {
      await body(await newProfile(), { ...server, newProfile });
    } finally {
      assert.deepEqual(faults, []);
    }
  });
}

/** Waits until no request is running or about to. */
export async function settled(page) {
  await page.locator(".view:not([hidden])").waitFor();
  await page.locator("[aria-busy=true]").first().waitFor({ state: "detached" });
}

export const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();

export const text = (page, selector) => page.locator(`${selector}:visible`).first().innerText();

/** The JSON of the answer from `path` that `action` brings about. */
export async function answerTo(page, path, action) {
  const [response] = await Promise.all([
    page.waitForResponse((one) => one.url().endsWith(path)),
    action(),
  ]);
  await settled(page);
  return response.json();
}

export async function saveAs(page, name) {
  await press(page, "Save scenario");
  await page.getByRole("dialog").getByLabel("Name").fill(name);
  await press(page, "Save");
}

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  return readFileSync(await download.path(), "utf8");
}

/** The rows of a CSV file, each by its columns' names. No cell may hold a line break. */
export function rowsOf(csv) {
  const [names, ...rows] = csv.trimEnd().split("\r\n").map(cellsOf);
  return rows.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
}

function cellsOf(line) {
  const cells = [...`${line},`.matchAll(/"((?:[^"]|"")*)",|([^,]*),/g)];
  return cells.map(([, quoted, plain]) => plain ?? quoted.replaceAll('""', '"'));
}

/** Runs the command that the page shows, in a folder with these files. The dialog stays open. */
export async function runCurl(page, { folder }, files) {
  await press(page, "Show as curl");
  for (const file of files) writeFileSync(join(folder, file.name), file.buffer);
  const options = { cwd: folder, env: { PATH: process.env.PATH } };
  const { stdout } = await promisify(exec)(await text(page, "dialog pre"), options);
  return JSON.parse(stdout);
}

/** The message beside the field with this label. */
export async function errorBeside(page, label) {
  await settled(page);
  const id = await page
    .getByLabel(label)
    .and(page.locator("[aria-invalid]"))
    .getAttribute("aria-errormessage");
  return page.locator(`#${id}`).innerText();
}

/** Shows the top of the page at a width and in a scheme, once it is drawn. */
async function showAs(page, { size, scheme }) {
  await page.emulateMedia({ colorScheme: scheme });
  await page.setViewportSize({ width: WIDTHS[size], height: HEIGHT });
  await page.evaluate(async () => {
    scrollTo(0, 0);
    // One that follows a scroll has no end.
    const timed = document.getAnimations().filter((one) => one.timeline === document.timeline);
    await Promise.allSettled(timed.map((animation) => animation.finished));
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  });
}

/** Checks the fit, and these rules of axe-core or else all. */
async function check(page, name, { size, scheme, rules }) {
  await showAs(page, { size, scheme });
  const width = await page.evaluate(() => document.documentElement.scrollWidth);
  assert.equal(width, WIDTHS[size], `${name} overflows`);
  const findings = await page.evaluate(async (runOnly) => {
    const options = { preload: false, resultTypes: ["violations"], selectors: false, runOnly };
    // Figures that are out of date are faded on purpose.
    const { violations } = await axe.run({ exclude: [".stale"] }, options);
    return violations.map(({ id, nodes }) => `${id} at ${nodes[0].html}`);
  }, rules);
  assert.deepEqual(findings, [], `${name}, ${size} and ${scheme}: ${findings.join("; ")}`);
}

async function takePictures(page, name, folder) {
  mkdirSync(folder, { recursive: true });
  const isModal = (await page.getByRole("dialog").count()) > 0;
  for (const size of Object.keys(WIDTHS)) {
    for (const scheme of ["dark", "light"]) {
      await showAs(page, { size, scheme });
      const path = join(folder, `${name}-${size}-${scheme}.png`);
      await page.screenshot({ path, fullPage: !isModal });
    }
  }
  if (!isModal) await page.pdf({ path: join(folder, `${name}.pdf`), format: "A4" });
}

/**
 * Checks accessibility and fit. No colour depends on the width, so two passes cover both widths
 * and both schemes. With SCREENSHOTS set to a folder, it also leaves pictures of all four there.
 */
export async function looksRight(page, name) {
  await settled(page);
  if (process.env.SCREENSHOTS) await takePictures(page, name, process.env.SCREENSHOTS);
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  await check(page, name, { size: "narrow", scheme: "dark", rules: RULES_OF_LOOKS });
  await check(page, name, { size: "wide", scheme: "light" });
}
