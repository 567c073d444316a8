// Swagger UI's own examples, sent as a new user would send them.

import assert from "node:assert/strict";
import { resolve } from "node:path";
import { pageTest } from "./harness.js";

const examples = resolve(import.meta.dirname, "../../crates/service/assets/examples");

pageTest("the options that Swagger UI fills in for advice are accepted", async (page) => {
  await page.goto("/docs/");
  const operation = page.locator("#operations-Advice-post_advice");
  await operation.locator(".opblock-summary-control").click();
  for (const part of ["prices", "usage"]) {
    const field = operation.locator(`tr[data-property-name=${part}] input[type=file]`);
    await field.setInputFiles(resolve(examples, `${part}.csv`));
  }
  const [response] = await Promise.all([
    page.waitForResponse((one) => one.url().endsWith("/v1/advice")),
    operation.getByRole("button", { name: "Execute" }).click(),
  ]);
  const answer = await response.json();
  assert.equal(answer.recommendation, "add_plans", JSON.stringify(answer));
});
