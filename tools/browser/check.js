// Opens each page as a reader would, and reports what is wrong with it. check.sh runs this.

import { existsSync, mkdirSync, statSync } from "node:fs";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { chromium } from "playwright-core";
import { deadControls, misplacedText } from "./inspect.js";
import { openWatched } from "./watch.js";

/** @typedef {import("playwright-core").Page} Page */

const MOST_BYTES = 5_000_000;
const MOST_PRINTED = 20;

/**
 * Opens and closes each folded part with real clicks.
 * @param {Page} page
 * @returns {Promise<string[]>}
 */
async function deadFolds(page) {
  const problems = [];
  for (const fold of await page.locator("details:visible").all()) {
    const summary = fold.locator("summary");
    await summary.click();
    if (!(await fold.locator("summary + *").isVisible())) problems.push(`"${await summary.innerText()}" does not open`);
    await summary.click();
  }
  return problems;
}

/**
 * @param {Page} page A fresh page.
 * @param {string} file
 * @returns {Promise<string[]>}
 */
async function check(page, file) {
  const address = pathToFileURL(file).href;
  const { size } = statSync(file);
  const problems = size > MOST_BYTES ? [`it has ${size} bytes, over the limit of ${MOST_BYTES}`] : [];
  await openWatched(page, address, problems);
  const misplaced = await page.evaluate(misplacedText);
  const dead = [...(await page.evaluate(deadControls)), ...(await deadFolds(page))];
  const figures = await page.locator("figcaption a").evaluateAll((links) => links.map((link) => link.getAttribute("href")));
  const missing = figures.filter((link) => !existsSync(fileURLToPath(new URL(link ?? "", address))));
  return [...problems, ...misplaced, ...dead, ...missing.map((link) => `${link} is missing`)];
}

const { values, positionals: files } = parseArgs({ options: { screenshots: { type: "string" } }, allowPositionals: true });
const absent = files.find((file) => !existsSync(file));
if (files.length === 0 || absent) {
  console.error(absent ? `${absent} does not exist` : "usage: check.sh [--screenshots DIR] PAGE.html...");
  process.exit(2);
}

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
try {
  const context = await browser.newContext({ viewport: { width: 1180, height: 900 }, offline: true });
  context.setDefaultTimeout(120_000);
  const pictures = new Set();
  for (const file of files.map((file) => path.resolve(file))) {
    const page = await context.newPage();
    const problems = [...new Set(await check(page, file))];
    if (values.screenshots) {
      // Every page is called report.html, so its folder names the picture.
      let name = path.basename(path.dirname(file));
      while (pictures.has(name)) name += "_";
      pictures.add(name);
      mkdirSync(values.screenshots, { recursive: true });
      await page.evaluate(() => window.scrollTo(0, 0));
      await page.screenshot({ path: path.join(values.screenshots, `${name}.png`), fullPage: true });
    }
    await page.close();
    console.log(`${problems.length > 0 ? "FAIL" : "ok  "} ${file}`);
    problems.slice(0, MOST_PRINTED).forEach((problem) => console.log(`  ${problem}`));
    if (problems.length > MOST_PRINTED) console.log(`  and ${problems.length - MOST_PRINTED} more`);
    if (problems.length > 0) process.exitCode = 1;
  }
} finally {
  await browser.close();
}
