// A field to drop files on, or to choose them in.

import { closeButton, fill, h } from "../dom.js";
import { field } from "../form.js";
import { bytes } from "../format.js";
import { isAbsent } from "../kept/absent.js";
import { badge } from "../parts.js";
import { areExamples, markAsExample } from "./examples.js";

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
   * @param {(isReturn: boolean) => void} onChange A return is of files that a reload lost.
   */
  constructor({ pointer, label, prompt, hint, multiple }, onChange) {
    this.#prompt = prompt;
    this.#onChange = onChange;
    const input = h("input", { type: "file", multiple, title: "" });
    input.addEventListener("change", () => {
      const files = [...(input.files ?? [])];
      // Choosing the same file again, after mending it, must count as a change.
      input.value = "";
      if (files.length > 0) this.#take(files);
    });
    const zone = this.#zone;
    zone.addEventListener("dragover", () => zone.classList.add("over"));
    zone.addEventListener("dragleave", () => zone.classList.remove("over"));
    zone.addEventListener("drop", (event) => {
      zone.classList.remove("over");
      const files = [...(event.dataTransfer?.files ?? [])];
      if (files.length > 0) this.#take(multiple ? files : files.slice(0, 1));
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

  snapshot() {
    return this.files.map((file) => ({ file, isExample: areExamples([file]) }));
  }

  /** @param {ReturnType<FileField["snapshot"]>} snapshot */
  restore(snapshot) {
    this.show(snapshot.map(({ file, isExample }) => (isExample ? markAsExample(file) : file)));
  }

  /**
   * Files that were asked for again take their stand-ins' places. Any others replace all.
   * @param {File[]} dropped
   */
  #take(dropped) {
    const files = [...this.files];
    for (const file of dropped) {
      const place = files.findIndex((one) => isAbsent(one) && one.name === file.name);
      // The user's own usage.csv is not the example's.
      if (place < 0 || areExamples([files[place]])) return this.#choose(dropped);
      files[place] = file;
    }
    this.show(files);
    this.#onChange(true);
  }

  /** @param {File[]} files */
  #choose(files) {
    this.show(files);
    this.#onChange(false);
  }

  /** @param {File} file */
  #line(file) {
    const others = this.files.filter((other) => other !== file);
    return h(
      "div",
      "file",
      h("strong", "", file.name),
      isAbsent(file) ? badge("Drop it again", "warning") : h("span", "muted", bytes(file.size)),
      closeButton(`Remove ${file.name}`, () => this.#choose(others)),
    );
  }
}
