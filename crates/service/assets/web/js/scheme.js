// The switch between the light and the dark scheme. It is not a module, since it must run before
// the page is first painted. The block keeps its names to itself.

{
  const STORED_AS = "tokenmenu-scheme";

  /** The empty string stands for the system's scheme. */
  function remembered() {
    try {
      const scheme = localStorage.getItem(STORED_AS);
      return scheme === "light" || scheme === "dark" ? scheme : "";
    } catch {
      return "";
    }
  }

  /** @param {string} scheme */
  function remember(scheme) {
    try {
      localStorage.setItem(STORED_AS, scheme);
    } catch {
      // With storage blocked, the choice lasts until the page is reloaded.
    }
  }

  /** @param {string} scheme */
  function apply(scheme) {
    document.documentElement.dataset.scheme = scheme;
    const chooser = document.getElementById("scheme");
    if (chooser instanceof HTMLSelectElement) chooser.value = scheme;
  }

  apply(remembered());
  addEventListener("DOMContentLoaded", () => apply(remembered()));
  // Another tab has chosen.
  addEventListener("storage", ({ key }) => key === STORED_AS && apply(remembered()));
  addEventListener("change", ({ target }) => {
    if (!(target instanceof HTMLSelectElement) || target.id !== "scheme") return;
    remember(target.value);
    apply(target.value);
  });
}
