// A field to drop files on, or to choose them in.

import { closeButton, fill, h } from "../dom.js";
import { field } from "../form.js";
import { bytes } from "../format.js";

/**
 * @typedef {object} FileDetails
 * @property {string} pointer
 * @property {string} label
 * @property {string} prompt
 * @property {string} hint
 * @property {boolean} [multiple]
 */

export class FileField {
  /** @type {File[]} */
  files = [];
  #zone = h("div", "dropzone");
  #chosen = h("div", "chosen");
  #prompt;
  #onChange;

  /**
   * @param {FileDetails} details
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
  show(files) {
    this.files = files;
    this.#zone.classList.toggle("filled", files.length > 0);
    const prompt = h("p", "", this.#prompt, ", or ", h("u", "", "choose"));
    fill(this.#chosen, files.length > 0 ? files.map((file) => this.#line(file)) : prompt);
  }

  /** @param {File[]} files */
  #choose(files) {
    this.show(files);
    this.#onChange();
  }

  /** @param {File} file */
  #line(file) {
    const others = this.files.filter((other) => other !== file);
    return h(
      "div",
      "file",
      h("strong", "", file.name),
      h("span", "muted", bytes(file.size)),
      closeButton(`Remove ${file.name}`, () => this.#choose(others)),
    );
  }
}
