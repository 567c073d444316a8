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
const binary = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/tokenmenu");
const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));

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

/**
 * A test with a server and a page of its own. `refusals` are the statuses that it provokes, which
 * Chromium logs.
 */
export function pageTest(name, body, { settings = {}, refusals = [] } = {}) {
  test(name, async (t) => {
    const server = await startServer(t, settings);
    const context = await browser.newContext({
      baseURL: server.url,
      viewport: { width: 1360, height: 900 },
    });
    t.after(() => context.close());
    context.setDefaultTimeout(60_000);
    const page = await context.newPage();
    const faults = [];
    page.on("console", (message) => {
      const expected = refusals.some((refusal) =>
        message.text().match(`^Failed to load resource.*${refusal}`),
      );
      if (["error", "warning"].includes(message.type()) && !expected) faults.push(message.text());
    });
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on(
      "request",
      (request) => request.url().includes(server.url) || faults.push(`asked for ${request.url()}`),
    );
    try {
      await body(page, server);
    } finally {
      assert.deepEqual(faults, []);
    }
  });
}

/** Waits until no request is running or about to. */
export async function settled(page) {
  await page.locator(".view:not([hidden])").waitFor();
  await page.locator("[aria-busy=true]").waitFor({ state: "detached" });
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

/**
 * Checks accessibility and fit, wide and narrow. With SCREENSHOTS set to a folder, it also leaves
 * pictures there.
 */
export async function looksRight(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (folder) mkdirSync(folder, { recursive: true });
  const modal = (await page.getByRole("dialog").count()) > 0;
  await settled(page);
  await page.evaluate(axe.source);
  for (const [size, width] of Object.entries({ narrow: 375, wide: 1360 })) {
    await page.setViewportSize({ width, height: 900 });
    await page.evaluate(async () => {
      scrollTo(0, 0);
      await Promise.allSettled(document.getAnimations().map((animation) => animation.finished));
      await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    });
    if (folder)
      await page.screenshot({ path: join(folder, `${name}-${size}.png`), fullPage: !modal });
    assert.equal(
      await page.evaluate(() => document.documentElement.scrollWidth),
      width,
      `${name} overflows`,
    );
    // Figures that are out of date are faded on purpose.
    const { violations } = await page.evaluate(() =>
      axe.run({ exclude: [".stale"] }, { preload: false }),
    );
    assert.deepEqual(
      violations.map(({ id, nodes }) => `${name}, ${size}: ${id} at ${nodes[0].html}`),
      [],
    );
  }
  if (folder && !modal) await page.pdf({ path: join(folder, `${name}.pdf`), format: "A4" });
}
