// Generated files of small sellers, and the steps that get advice on them.

import { answerTo, settled } from "./harness.js";

export const SCRIPT = "<script>alert(1)</script>";
export const MARKUP = '<img src=x onerror="alert(1)">';

export function csv(name, lines) {
  return { name, mimeType: "text/csv", buffer: Buffer.from(`${lines.join("\n")}\n`) };
}

export const PRICES = csv("prices.csv", ["model,input,output", "large,3,15"]);

/** Evenly spaced quantiles of a log-logistic with a median of 1, from the largest down. */
export function sizes(count, spread) {
  return Array.from({ length: count }, (_, i) => ((count - i - 0.5) / (i + 0.5)) ** spread);
}

/** Four steady months for each customer. The first two have names that must stay text. */
export function usageOf(count, customerColumn = "customer") {
  const rows = sizes(count, 0.5).flatMap((size, i) => {
    const name = [SCRIPT, "=1+1"][i] ?? `customer-${i}`;
    const output = Math.round(2e6 * size);
    return [1, 2, 3, 4].map((month) => `2026-0${month},${name},large,${4 * output},${output}`);
  });
  const header = `month,${customerColumn},model,input_tokens,output_tokens`;
  return csv("it's, usage.csv", [header, ...rows]);
}

/** A change as the page writes an estimate: signed, and to two digits. */
export function about(amount, sign = "") {
  const size = Number(Math.abs(amount).toPrecision(2));
  const rounded = size >= 0.1 && size < 10 ? size.toFixed(2) : size.toLocaleString("en-US");
  return `${amount < 0 ? "−" : "+"}${sign}${rounded}`;
}

export async function upload(page, usage, prices = PRICES) {
  await page.goto("/");
  await page.getByLabel("Price list").setInputFiles(prices);
  await page.getByLabel("Usage file").setInputFiles(usage);
  await settled(page);
}

export async function advise(page) {
  await page.getByLabel("Gross margin").fill("60");
  return answerTo(page, "/v1/advice", () => page.keyboard.press("Enter"));
}
