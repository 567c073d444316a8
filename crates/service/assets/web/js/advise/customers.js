// The table of customers. Only one page of it is ever in the document.

import { button, fill, h } from "../dom.js";
import { number } from "../format.js";
import { table } from "../parts.js";

/** @typedef {Api["CustomerImpact"]} Customer */

const PAGE = 15;
const inOrder = new Intl.Collator("en", { numeric: true }).compare;

/** @param {Customer} customer */
const planOf = ({ plan, leaves, bill_before }) =>
  plan ?? (leaves ? "Leaves" : bill_before > 0 ? "List prices" : "No usage");

/** @type {{title: string, value: (customer: Customer) => string | number, signed?: boolean}[]} */
const COLUMNS = [
  { title: "Customer", value: (one) => one.customer },
  { title: "Plan", value: planOf },
  { title: "Bill today", value: (one) => one.bill_before },
  { title: "New bill", value: (one) => one.bill_after },
  { title: "New usage", value: (one) => one.usage_after },
  { title: "Their gain", value: (one) => one.customer_gain, signed: true },
  { title: "Profit change", value: (one) => one.profit_change, signed: true },
];
const TEXT_COLUMNS = 2;

/** It outlives each answer, so that its order and its search hold while the figures change. */
export function customerTable() {
  const state = { column: 2, rising: false, search: "" };

  /**
   * @param {Customer[]} customers
   * @param {import("../format.js").Money} money
   * @param {HTMLElement} action
   */
  return (customers, money, action) => {
    const body = h("div", "stack");
    /** @type {Customer[]} */
    let rows = [];

    const arrange = () => {
      const { value } = COLUMNS[state.column];
      const [search, sign] = [state.search.toLowerCase(), state.rising ? 1 : -1];
      rows = customers.filter((one) => one.customer.toLowerCase().includes(search));
      rows.sort((a, b) => {
        const [x, y] = [value(a), value(b)];
        return sign * (typeof x === "number" ? x - Number(y) : inOrder(x, String(y)));
      });
      draw(0);
    };
    const sortBy = (/** @type {number} */ column) => {
      state.rising = column === state.column ? !state.rising : column < TEXT_COLUMNS;
      state.column = column;
      arrange();
    };
    const cells = (/** @type {Customer} */ one) =>
      COLUMNS.map(({ value, signed }) => {
        const content = value(one);
        return typeof content === "string" ? content : money.column(0, signed)(content);
      });
    const draw = (/** @type {number} */ first) => {
      const shown = rows.slice(first, first + PAGE);
      const head = COLUMNS.map(({ title }, i) => button(title, () => sortBy(i), "sort"));
      const element = table("Customers", head, shown.map(cells), TEXT_COLUMNS);
      head[state.column].parentElement?.setAttribute("aria-sort", state.rising ? "ascending" : "descending");
      const turn = (/** @type {string} */ label, /** @type {number} */ to) => {
        const possible = to >= 0 && to < rows.length;
        return h(
          "button",
          { type: "button", "aria-disabled": String(!possible), onclick: () => possible && draw(to) },
          label,
        );
      };
      const place =
        shown.length > 0
          ? `${number(first + 1)} to ${number(first + shown.length)} of ${number(rows.length)}`
          : "No customer has that name";
      fill(
        body,
        element,
        h(
          "div",
          "toolbar",
          h("p", "muted", place),
          h("div", "actions", turn("Previous", first - PAGE), turn("Next", first + PAGE)),
        ),
      );
    };

    const finder = h("input", {
      type: "search",
      placeholder: "Find a customer",
      "aria-label": "Find a customer",
      value: state.search,
    });
    finder.addEventListener("input", () => {
      state.search = finder.value;
      arrange();
    });
    arrange();
    return h("div", "card stack customers", h("div", "toolbar screen-only", finder, action), body);
  };
}
