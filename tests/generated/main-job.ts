// The main job and a saved report, through a TypeScript client generated from the OpenAPI document.
// `tests/generated/run` generates the client, and gives the service's address and the examples' folder.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { client } from "./client/client.gen";
import * as api from "./client/sdk.gen";
import type { Advice } from "./client/types.gen";

const [url, examples] = process.argv.slice(2);
const path = { name: "from-typescript" };

function example(name: string): File {
  return new File([readFileSync(join(examples, name))], name);
}

async function advise(): Promise<Advice> {
  const body = {
    options: { margin: 0.6, currency: "USD" },
    prices: example("prices.csv"),
    usage: example("usage.csv"),
  };
  const { data: advice } = await api.postAdvice({ body, throwOnError: true });
  assert.equal(advice.recommendation, "add_plans");
  assert.ok(advice.outlook && advice.outlook.low < advice.outlook.expected);

  const { data: customers } = await api.postAdviceCsv({ body, throwOnError: true });
  assert.equal(customers.trimEnd().split("\n").length, 1 + advice.input.customers);
  return advice;
}

async function saveAndRead(answer: Advice): Promise<void> {
  const save = {
    path,
    headers: { "If-None-Match": "*" },
    body: { kind: "advice" as const, title: "From TypeScript", answer },
  };
  const saved = await api.putReport(save);
  assert.equal(saved.response.status, 201);
  assert.equal((await api.putReport(save)).error?.status, 412);

  const { data: report } = await api.getReport({ path, throwOnError: true });
  assert.deepEqual(report.answer.plans, answer.plans);
  const headers = { "If-None-Match": saved.response.headers.get("etag") ?? "" };
  assert.equal((await api.getReport({ path, headers })).response.status, 304);

  const { data: plans } = await api.getReportPlansCsv({ path, throwOnError: true });
  assert.ok(plans.includes(answer.plans[0].name), plans);
}

/** Fields with defaults must be free to leave out, or this would not compile. */
async function solveAMenu(): Promise<void> {
  const market = {
    returns_to_scale: 0.5,
    models: [{ name: "base", cost_index: 1 }],
    buyers: { beta: { alpha: 1, beta: 1 } },
  };
  const { data: menu } = await api.postMenu({ body: { market }, throwOnError: true });
  assert.ok(Math.abs((menu.exclusion_threshold ?? 0) - 0.5) < 1e-6);
}

async function main(): Promise<void> {
  client.setConfig({ baseUrl: url, auth: "for-tests" });
  await saveAndRead(await advise());
  await solveAMenu();
  console.log("ok: the generated TypeScript client");
}

main();
