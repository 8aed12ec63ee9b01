// These functions run inside the page, so each uses nothing from outside itself.

/**
 * Finds text that overlaps other text or leaves its plot, in every plot, hidden ones included.
 * @returns {string[]}
 */
export function misplacedText() {
  // Boxes include the space above and below the letters, so they may touch.
  const slack = 1;
  const hidden = [...document.querySelectorAll("[hidden]")];
  hidden.forEach((pane) => pane.removeAttribute("hidden"));
  const problems = [];
  for (const plot of document.querySelectorAll("svg")) {
    const title = plot.querySelector("title")?.textContent;
    const frame = plot.getBoundingClientRect();
    const labels = [...plot.querySelectorAll("text")]
      .map((text) => ({ words: text.textContent, box: text.getBoundingClientRect() }))
      .filter(({ box }) => box.width > 0);
    for (const [place, { words, box }] of labels.entries()) {
      const beyond = [frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom];
      if (Math.max(...beyond) > slack) problems.push(`"${words}" is cut off in "${title}"`);
      for (const other of labels.slice(0, place)) {
        const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
        const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
        if (Math.min(across, down) > slack) problems.push(`"${words}" overlaps "${other.words}" in "${title}"`);
      }
    }
  }
  if (document.documentElement.scrollWidth > window.innerWidth) problems.push("the page is wider than the window");
  hidden.forEach((pane) => pane.setAttribute("hidden", ""));
  return problems;
}

/**
 * Finds menus with an option that changes nothing in sight, and links within the page that lead nowhere.
 * @returns {string[]}
 */
export function deadControls() {
  const problems = [];
  /** @type {(menu: HTMLSelectElement, place: number) => void} */
  const choose = (menu, place) => {
    menu.selectedIndex = place;
    menu.dispatchEvent(new Event("change", { bubbles: true }));
  };
  /** @type {(menu: HTMLSelectElement) => void} */
  const tryOptions = (menu) => {
    const panes = [...(menu.closest(".choice")?.querySelectorAll(":scope > .pane") ?? [])];
    for (let place = menu.length - 1; place >= 0; place -= 1) {
      choose(menu, place);
      const shown = panes.filter((pane) => pane.checkVisibility());
      if (shown.length !== 1 || shown[0] !== panes[place]) {
        problems.push(`choosing "${menu.options[place].text}" does not show its pane alone`);
        return;
      }
      shown[0].querySelectorAll("select").forEach(tryOptions);
    }
  };
  [...document.querySelectorAll("select")].filter((menu) => !menu.closest(".pane")).forEach(tryOptions);
  for (const link of document.querySelectorAll("a")) {
    const target = link.getAttribute("href") ?? "";
    if (target.startsWith("#") && !document.getElementById(target.slice(1))?.checkVisibility()) {
      problems.push(`the link to ${target} leads nowhere`);
    }
  }
  return problems;
}
