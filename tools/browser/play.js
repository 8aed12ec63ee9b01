// Uses the pages of `cachewave play` as a reader would, and sets what they show beside `cachewave trace`. play.sh runs this.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { openWatched } from "./watch.js";

/**
 * @typedef {import("playwright-core").Page} Page
 * @typedef {{time_s: number, node: string, event: string, detail: string, name?: string, packet?: string, peer?: string,
 *   arrival_s?: number, evicted?: string}} Step
 * @typedef {{request: number, steps: Step[]}} Journey
 */

const program = path.resolve(process.argv[2]);
const desk = mkdtempSync(path.join(tmpdir(), "cachewave-play-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
after(async () => {
  await browser.close();
  rmSync(desk, { recursive: true });
});

/**
 * @param {string[]} words
 * @returns {string}
 */
function cachewave(...words) {
  return execFileSync(program, words, { cwd: desk, encoding: "utf8", maxBuffer: 1e9, stdio: "pipe" });
}

/**
 * Runs a scenario into the folder `out`, and lets `use` try its playback.
 * @param {string} scenario
 * @param {string[]} settings
 * @param {(page: Page) => Promise<void>} use
 */
async function watch(scenario, settings, use) {
  cachewave("run", scenario, "--out", "out", ...settings.map((setting) => `--set=${setting}`));
  cachewave("play", "out");
  const page = await browser.newPage({ viewport: { width: 1280, height: 760 } });
  /** @type {string[]} */
  const problems = [];
  await openWatched(page, pathToFileURL(path.join(desk, "out", "play.html")).href, problems);
  await use(page);
  await page.close();
  assert.deepEqual(problems, []);
}

/** @param {Page} page Waits until it has drawn what was just done. */
const drawn = (page) => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
const time = async (/** @type {Page} */ page) => drawn(page).then(async () => Number(await page.inputValue("#time")));
const picture = (/** @type {Page} */ page) => drawn(page).then(() => page.locator("#stage").screenshot());

/**
 * @param {Page} page
 * @param {string} field
 * @param {string | number} words
 */
async function enter(page, field, words) {
  await page.fill(field, String(words));
  await page.press(field, "Enter");
  await drawn(page);
}

/**
 * The cells of each row that `selector` picks.
 * @param {Page} page
 * @param {string} selector
 * @returns {Promise<string[][]>}
 */
async function rows(page, selector) {
  await drawn(page);
  return page.locator(selector).evaluateAll((found) => found.map((row) => [...row.children].map((cell) => cell.textContent ?? "")));
}

/**
 * Where `node` is in the window, from the ring that marks it once it is found. Nothing is chosen afterwards.
 * @param {Page} page
 * @param {string} node
 * @returns {Promise<{x: number, y: number}>}
 */
async function spot(page, node) {
  await enter(page, "#wanted", node);
  const ring = await page.locator("#ring").boundingBox();
  assert.ok(ring);
  await page.keyboard.press("Escape");
  await drawn(page);
  assert.equal(await page.locator("#panel h2").count(), 0);
  return { x: ring.x + ring.width / 2, y: ring.y + ring.height / 2 };
}

test("it plays, pauses, steps, seeks, pans and zooms", () =>
  watch("failover", ["run.replications=1"], async (page) => {
    const first = await time(page);
    await page.waitForTimeout(300);
    await page.click("#play");
    const paused = await time(page);
    await page.waitForTimeout(200);
    assert.ok(first >= 40 && paused > first);
    assert.equal(await time(page), paused);
    assert.deepEqual(await rows(page, ".failed tr"), [["link", "0", "1"]]);

    await page.keyboard.press("ArrowRight");
    const event = await time(page);
    await page.click("#step");
    assert.ok(event > paused && (await time(page)) > event);
    await page.keyboard.press("ArrowLeft");
    assert.equal(await time(page), event);

    const speed = await page.textContent("#speed");
    await page.click("#faster");
    await drawn(page);
    assert.notEqual(await page.textContent("#speed"), speed);

    await page.keyboard.press("End");
    const end = await time(page);
    await page.locator("#slider").fill("0.5");
    assert.ok(Math.abs((await time(page)) - (40 + end) / 2) < 1e-6);

    const before = await spot(page, "4");
    await page.mouse.move(100, 200);
    await page.mouse.down();
    await page.mouse.move(130, 160, { steps: 3 });
    await page.mouse.up();
    const panned = await spot(page, "4");
    assert.deepEqual([panned.x - before.x, panned.y - before.y].map(Math.round), [30, -40]);
    await page.mouse.wheel(0, 200);
    assert.ok((await spot(page, "4")).y < panned.y - 20);
    await page.keyboard.press("0");
    assert.deepEqual(await spot(page, "4"), before);

    await page.keyboard.press(" ");
    await page.waitForTimeout(200);
    assert.ok((await time(page)) > (40 + end) / 2);
  }));

test("at an instant it shows the packets, caches and steps of trace", () =>
  watch("tree", ["run={requests=300}", "cache.capacity=5", "cache.insertion=all", "links.rate=1000 Tbps"], async (page) => {
    /** @type {Journey[]} */
    const journeys = JSON.parse(cachewave("trace", "out", "--json", "--request", [...Array(300).keys()].join()));
    const steps = journeys.flatMap(({ request, steps }) => steps.map((step) => ({ ...step, request })));
    steps.sort((a, b) => a.time_s - b.time_s);
    const followed = journeys.slice(200).find((journey) => journey.steps.filter((step) => step.arrival_s).length === 6);
    const hop = followed?.steps.find((step) => step.packet === "data" && step.arrival_s);
    assert.ok(followed && hop?.arrival_s && hop.peer);
    const instant = Number(((hop.time_s + hop.arrival_s) / 2).toFixed(9));
    await enter(page, "#time", instant);

    const underWay = steps.filter((step) => step.time_s <= instant && instant < (step.arrival_s ?? 0));
    const words = underWay.map((step) => [step.packet === "data" ? "Data" : "Interest", step.name, step.node, "→", step.peer, `#${step.request}`]);
    assert.deepEqual((await rows(page, ".packets tr")).sort(), words.sort());

    const [from, to] = [await spot(page, hop.node), await spot(page, hop.peer)];
    await page.mouse.click(to.x, to.y);
    const held = new Set();
    for (const step of steps.filter((step) => step.node === hop.peer && step.time_s <= instant)) {
      if (step.event === "stored") held.add(step.name);
      held.delete(step.evicted);
    }
    assert.equal(held.size, 5);
    assert.deepEqual((await rows(page, ".cache tr")).map(([name]) => name).sort(), [...held].sort());
    assert.ok((await rows(page, ".pit tr")).some(([name, , request]) => name === hop.name && request === `#${followed.request}`));
    assert.deepEqual(await rows(page, ".fib tr"), [["/content", `to ${hop.node}`]]);

    const [name] = held;
    await page.getByRole("button", { name, exact: true }).first().click();
    assert.ok((await rows(page, ".copies tr")).some(([node]) => node === hop.peer));

    await page.mouse.click((from.x + to.x) / 2, (from.y + to.y) / 2);
    const told = followed.steps.map((step) => [step.node, step.event, step.detail]);
    assert.deepEqual((await rows(page, ".steps tr")).map((row) => row.slice(1)), told);
    assert.equal((await rows(page, ".steps tr.ahead")).length, followed.steps.filter((step) => step.time_s > instant).length);
    await page.locator(".steps button").last().click();
    assert.equal(await time(page), followed.steps.at(-1)?.time_s);
  }));

test("names stay text", () => {
  const [near, far] = ["</script><script>alert(1)</script>", "<img src=x onerror=alert(2)><!--"];
  writeFileSync(path.join(desk, "<b>.toml"), `topology = { kind = "explicit", links = [["${far}", "${near}"]] }\nrun.requests = 5\ncatalog.prefix = "/<i>"`);
  return watch("<b>.toml", [], async (page) => {
    await page.keyboard.press("End");
    await enter(page, "#wanted", near);
    assert.equal(await page.textContent("#panel h2"), `Node ${near}`);
    assert.deepEqual(await rows(page, ".fib tr"), [["/<i>", `to ${far}`]]);
    await enter(page, "#wanted", "#0");
    assert.ok((await rows(page, ".steps tr")).some((row) => row[1] === far));
    assert.equal(await page.textContent("h1"), "<b>");
    assert.equal(await page.locator("img, i, h1 b").count(), 0);
  });
});

for (const [scenario, ...settings] of [
  ["spectrum", "run={duration='300 s'}"],
  ["crowd", "run={duration='5 min'}", "cache.eviction=lru"],
  ["town", "run={duration='20 min'}"],
  ["mesh", "run={duration='1 s'}", "radio.access=csma", "topology.nodes=20"],
  ["grid", "run={duration='0.1 s'}", "topology={kind='barabasi-albert', nodes=1000}"],
]) {
  test(`${scenario} moves on the screen, and its nodes can be clicked`, () =>
    watch(scenario, settings, async (page) => {
      await page.click("#play");
      const pictures = [];
      for (const share of ["0.2", "0.5", "0.8"]) {
        await page.locator("#slider").fill(share);
        await page.click("#step");
        pictures.push((await picture(page)).toString("base64"));
      }
      assert.ok(new Set(pictures).size > 1);
      const { x, y } = await spot(page, "7");
      await page.mouse.click(x, y);
      assert.match((await page.textContent("#panel h2")) ?? "", /^Node /);
    }));
}
