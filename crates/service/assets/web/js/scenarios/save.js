import { Problem, scenarioPath, send } from "../api.js";
import { openDialog } from "../dialog.js";
import { button, copyButton, fill, h } from "../dom.js";
import { Form, field } from "../form.js";
import { Runner } from "../runner.js";

/**
 * @param {string} name
 * @param {number | null} [version]
 */
export const scenarioLink = (name, version) => `#/scenarios/${name}${version ? `?version=${version}` : ""}`;

/**
 * @param {(job: import("../runner.js").Job) => Api["Scenario"] | Promise<Api["Scenario"]>} contents
 * @param {{name?: string | null, description?: string | null}} [suggested]
 */
export function saveButton(contents, suggested = {}) {
  return button("Save scenario", () => {
    const root = h("form", { class: "stack", novalidate: true });
    const runner = new Runner(root);
    const submit = h("button", "primary", "Save");
    // The name that the user has been told exists already.
    let replacing = "";
    const form = new Form({ name: suggested.name ?? "", description: suggested.description ?? undefined }, () => {
      submit.textContent = replacing && replacing === form.data.name ? "Save as a new version" : "Save";
    });

    const save = async (/** @type {import("../runner.js").Job} */ job) => {
      const { name, description } = form.data;
      const json = { ...(await contents(job)), description };
      const headers = name === replacing ? undefined : { "If-None-Match": "*" };
      try {
        fill(root, saved(await send({ method: "PUT", path: scenarioPath(name), json, headers }, job)));
      } catch (error) {
        if (!(error instanceof Problem && error.status === 412)) throw error;
        replacing = name;
        form.onChange();
        const detail = "this name is taken. Choose another, or save a new version; earlier ones stay readable";
        throw new Problem(detail, { errors: [{ pointer: "/name", detail }] });
      }
    };
    root.addEventListener("submit", (event) => {
      event.preventDefault();
      runner.run("Saving", save);
    });

    const rule = "Use letters, digits, dots, hyphens and underscores, and start with a letter or a digit.";
    const name = { pattern: "[A-Za-z0-9][A-Za-z0-9._\\-]{0,127}", title: rule, placeholder: "spring-launch" };
    root.append(
      form.text("/name", "Name", { ...name, hint: "It becomes part of the link, so it has no spaces." }),
      form.text("/description", "Description", { optional: true }),
      runner.notices,
      h("div", "actions", submit),
      runner.progress,
    );
    const lead = "A scenario holds the market and any plans. It holds no usage file and no customer’s name.";
    openDialog("Save scenario", h("p", "muted", lead), root);
  });
}

/** @param {Api["ScenarioVersion"]} scenario */
function saved({ name, version }) {
  const { href } = new URL(scenarioLink(name), location.href);
  return [
    h("div", { class: "notice good", role: "status" }, `Saved as ${name}, version ${version}.`),
    field("/link", "Link", h("input", { readonly: true, value: href })),
    h(
      "div",
      "actions",
      h("a", { class: "button primary", href }, "Open it"),
      copyButton("Copy link", () => href),
    ),
  ];
}
