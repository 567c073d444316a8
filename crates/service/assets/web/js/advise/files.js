import { Problem } from "../api.js";
import { button, fill, h } from "../dom.js";
import { field } from "../form.js";
import { bytes } from "../format.js";

/** @type {WeakSet<File>} */
const examples = new WeakSet();

/** @param {File[]} files */
export const areExamples = (files) => files.some((file) => examples.has(file));

/**
 * @param {string} name
 * @param {AbortSignal} [signal]
 */
export async function exampleFile(name, signal) {
  const reply = await fetch(`assets/examples/${name}`, { signal }).catch(() => null);
  if (!reply?.ok) throw new Problem("the example could not be fetched; check that the service is running");
  const file = new File([await reply.blob()], name);
  examples.add(file);
  return file;
}

/** A field to drop files on, or to choose them in. */
export class FileField {
  /** @type {File[]} */
  files = [];
  #zone = h("div", "dropzone");
  #chosen = h("div", "chosen");
  #prompt;
  #onChange;

  /**
   * @param {{pointer: string, label: string, prompt: string, hint: string, multiple: boolean}} details
   * @param {() => void} onChange
   */
  constructor({ pointer, label, prompt, hint, multiple }, onChange) {
    this.#prompt = prompt;
    this.#onChange = onChange;
    const input = h("input", { type: "file", multiple, title: "" });
    input.addEventListener("change", () => {
      const files = [...(input.files ?? [])];
      // Choosing the same file again, after mending it, must count as a change.
      input.value = "";
      if (files.length > 0) this.#choose(files);
    });
    const zone = this.#zone;
    zone.addEventListener("dragover", () => zone.classList.add("over"));
    zone.addEventListener("dragleave", () => zone.classList.remove("over"));
    zone.addEventListener("drop", (event) => {
      zone.classList.remove("over");
      const files = [...(event.dataTransfer?.files ?? [])];
      if (files.length > 0) this.#choose(multiple ? files : files.slice(0, 1));
    });
    this.element = field(pointer, label, input, { hint });
    input.replaceWith(zone);
    zone.append(input, this.#chosen);
    this.show([]);
  }

  /** @param {File[]} files */
  #choose(files) {
    this.show(files);
    this.#onChange();
  }

  /** @param {File[]} files */
  show(files) {
    this.files = files;
    this.#zone.classList.toggle("filled", files.length > 0);
    const line = (/** @type {File} */ file) => {
      const remove = button("×", () => this.#choose(files.filter((other) => other !== file)), "close");
      remove.ariaLabel = `Remove ${file.name}`;
      return h("div", "file", h("strong", "", file.name), h("span", "muted", bytes(file.size)), remove);
    };
    fill(this.#chosen, files.length > 0 ? files.map(line) : h("p", "", this.#prompt, ", or ", h("u", "", "choose")));
  }
}
