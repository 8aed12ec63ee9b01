// What no page of ours may do.

/**
 * Opens `address`, and from then on adds to `problems` each error, dialog and request of the page.
 * @param {import("playwright-core").Page} page A fresh page.
 * @param {string} address
 * @param {string[]} problems
 */
export async function openWatched(page, address, problems) {
  // A request that the page's own policy stops never starts, but shows as a console error.
  page.on("console", (message) => {
    if (message.type() === "error") problems.push(`console error: ${message.text()}`);
  });
  page.on("pageerror", (error) => problems.push(`script error: ${error.message}`));
  page.on("dialog", (dialog) => {
    problems.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  await page.route("**/*", (route) => {
    if (route.request().url() === address) return route.continue();
    problems.push(`request: ${route.request().url()}`);
    return route.abort();
  });
  await page.goto(address);
}
