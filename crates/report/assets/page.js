"use strict";

/**
 * Shows the pane that a menu names, and hides the others of its choice.
 * @param {HTMLSelectElement} menu
 */
function showChosen(menu) {
  const panes = menu.closest(".choice")?.querySelectorAll(":scope > .pane") ?? [];
  panes.forEach((pane, place) => pane.toggleAttribute("hidden", place !== menu.selectedIndex));
}

const menus = [...document.querySelectorAll("select")];
for (const changed of menus) {
  changed.addEventListener("change", () => {
    // Menus of one group move together, as far as each has the same options.
    for (const menu of menus) {
      if (menu.dataset.group === changed.dataset.group && changed.selectedIndex < menu.length) {
        menu.selectedIndex = changed.selectedIndex;
        showChosen(menu);
      }
    }
  });
}
