// Addresses are `#/VIEW/…`. A view is made on its first visit, and keeps its state afterwards.

import { adviseView } from "./advise/view.js";
import { experimentView } from "./experiment/view.js";
import { competitionView } from "./market/competition.js";
import { exploreView } from "./market/explore.js";
import { reportsView } from "./reports/view.js";
import { scenariosView } from "./scenarios/view.js";

const MAKERS = new Map([
  ["advise", adviseView],
  ["test", experimentView],
  ["reports", reportsView],
  ["explore", exploreView],
  ["competition", competitionView],
  ["scenarios", scenariosView],
]);

/** @type {Map<string, import("./parts.js").View>} */
const views = new Map();
const main = /** @type {HTMLElement} */ (document.querySelector("main"));

function route() {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  const [first, ...rest] = path.split("/").filter(Boolean);
  const name = MAKERS.has(first) ? first : "advise";
  const view = views.get(name) ?? (MAKERS.get(name) ?? adviseView)();
  if (!views.has(name)) main.append(view.element);
  views.set(name, view);
  for (const other of views.values()) other.element.hidden = other !== view;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#/${name}` ? "page" : null;
    if (link.ariaCurrent) document.title = `${link.textContent} · tokenmenu`;
  }
  view.open(rest, new URLSearchParams(query));
  return view;
}

addEventListener("hashchange", () => {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  route().element.querySelector("h1")?.focus({ preventScroll: true });
  scrollTo(0, 0);
});

// A file dropped beside its target would replace the page, and all the work on it.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => {
    const { dataTransfer } = /** @type {DragEvent} */ (event);
    if (dataTransfer?.types.includes("Files")) event.preventDefault();
  });
}

// A canvas is not painted again when a font arrives.
await document.fonts.load("12px Inter", "aθ").catch(() => []);
route();
