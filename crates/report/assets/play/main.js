// Ties the controls, the pointer and the keyboard to the clock and the camera, and redraws what they change.

import { Camera } from "./camera.js";
import { drawChannels } from "./channels.js";
import { Clock } from "./clock.js";
import { byId } from "./dom.js";
import { film, nodesMove, timeInWords } from "./film.js";
import { fillLegend } from "./look.js";
import { Panel, find } from "./panel.js";
import { Scene } from "./scene.js";
import { Stage } from "./stage.js";

/** While the film plays, the panel changes no more often than this, so that it can be read. */
const PANEL_MS = 250;
/** A press that moves further is a drag. */
const DRAG_PX = 4;

const [canvas, sidePanel, ring] = [byId("stage", HTMLCanvasElement), byId("panel", HTMLElement), byId("ring", HTMLElement)];
const [slider, timeField, wanted, skip] = ["slider", "time", "wanted", "skip"].map((id) => byId(id, HTMLInputElement));
const [playback, viewpoint] = [new Clock(), new Camera()];

/** @type {import("./scene.js").Choice} */
let chosen = film.follow === null ? null : { kind: "request", id: film.follow };
let shown = new Scene(playback, viewpoint);
let [lastFrameMs, lastPanelMs, isFrameDue] = [0, -Infinity, false];

function showControls() {
  byId("play", HTMLElement).textContent = playback.isPlaying ? "Pause" : "Play";
  byId("speed", HTMLElement).textContent = `${timeInWords(Number((playback.speed * 1e9).toPrecision(2)))} a second`;
  slider.valueAsNumber = playback.time / (film.length || 1);
  if (document.activeElement !== timeField) timeField.value = ((film.from + playback.time) / 1e9).toFixed(9);
}

function showPanel() {
  const parts = new Panel(playback).about(chosen);
  if (parts.length === sidePanel.children.length && parts.every((part, place) => part.isEqualNode(sidePanel.children[place]))) return;
  sidePanel.replaceChildren(...parts);
  if (playback.isPlaying) sidePanel.querySelector(".latest")?.scrollIntoView({ block: "nearest" });
}

/** @param {number} nowMs */
function frame(nowMs) {
  isFrameDue = false;
  // A hidden tab gets no frames, and should not miss what lies between two.
  playback.advance(Math.min(Math.max(nowMs - lastFrameMs, 0), 200) / 1000);
  lastFrameMs = nowMs;
  shown = new Scene(playback, viewpoint);
  new Stage(canvas, shown, chosen).draw();
  if (film.channels > 0) drawChannels(byId("channels", HTMLCanvasElement), playback);
  const spot = chosen?.kind === "node" ? shown.spots[chosen.id] : null;
  ring.hidden = spot === null;
  Object.assign(ring.style, { left: `${spot?.x ?? 0}px`, top: `${spot?.y ?? 0}px` });
  showControls();
  if (!playback.isPlaying || nowMs - lastPanelMs >= PANEL_MS) {
    lastPanelMs = nowMs;
    showPanel();
  }
  if (playback.isPlaying) askForFrame();
}

function askForFrame() {
  if (!isFrameDue) requestAnimationFrame(frame);
  isFrameDue = true;
}

/** @param {() => void} change Is made, and then shown. */
function act(change) {
  if (!playback.isPlaying) lastFrameMs = performance.now();
  change();
  lastPanelMs = -Infinity;
  askForFrame();
}

/** @param {number} time Where to pause. */
function pauseAt(time) {
  playback.isPlaying = false;
  playback.seek(Math.round(time));
}

const middle = () => ({ x: canvas.clientWidth / 2, y: canvas.clientHeight / 2 });

/** @type {Record<string, () => void>} */
const BUTTONS = {
  play: () => playback.toggle(),
  step: () => playback.step(1),
  back: () => playback.step(-1),
  faster: () => (playback.speed = Math.min(playback.speed * 2, 1e9)),
  slower: () => (playback.speed = Math.max(playback.speed / 2, 1e-9)),
  fit: () => viewpoint.fit(canvas.clientWidth, canvas.clientHeight),
};

/** @type {Record<string, () => void>} */
const KEYS = {
  " ": BUTTONS.play,
  ArrowRight: BUTTONS.step,
  ArrowLeft: BUTTONS.back,
  ArrowUp: BUTTONS.faster,
  ArrowDown: BUTTONS.slower,
  Home: () => playback.seek(0),
  End: () => playback.seek(film.length),
  Escape: () => (chosen = null),
  0: BUTTONS.fit,
  "+": () => viewpoint.zoomAt(1.5, middle()),
  "=": () => viewpoint.zoomAt(1.5, middle()),
  "-": () => viewpoint.zoomAt(1 / 1.5, middle()),
};

function listenToControls() {
  for (const [id, change] of Object.entries(BUTTONS)) byId(id, HTMLElement).addEventListener("click", () => act(change));
  addEventListener("keydown", (event) => {
    const { target, key } = event;
    const isTyping = target === timeField || target === wanted;
    const pressesControl = key === " " && (target instanceof HTMLButtonElement || target === skip);
    if (isTyping || pressesControl || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(KEYS, key)) return;
    event.preventDefault();
    act(KEYS[key]);
  });
  slider.addEventListener("input", () => act(() => playback.seek(Math.round(slider.valueAsNumber * film.length))));
  skip.addEventListener("change", () => (playback.skipsQuietTime = skip.checked));
  timeField.addEventListener("focus", () => act(() => pauseAt(playback.time)));
  timeField.addEventListener("change", () => {
    const seconds = Number(timeField.value.replace(",", "."));
    timeField.blur();
    act(() => pauseAt(Number.isFinite(seconds) ? seconds * 1e9 - film.from : playback.time));
  });
  wanted.addEventListener("input", () => wanted.setCustomValidity(""));
  byId("find", HTMLElement).addEventListener("submit", (event) => {
    event.preventDefault();
    act(() => (chosen = find(wanted.value.trim())));
    wanted.setCustomValidity(chosen === null ? "This stretch has no such node or content." : "");
    if (wanted.reportValidity()) wanted.blur();
  });
}

function listenToPanel() {
  /** @param {Event} event */
  const follow = ({ target }) => {
    const { kind, id } = target instanceof HTMLElement ? target.dataset : {};
    if (kind === "time") act(() => pauseAt(Number(id)));
    if (kind === "nothing") act(() => (chosen = null));
    if (kind === "node" || kind === "request" || kind === "content") act(() => (chosen = { kind, id: Number(id) }));
  };
  // While the film plays, a button may be gone before the press is over. A click without a press is the keyboard's.
  sidePanel.addEventListener("pointerdown", (event) => playback.isPlaying && follow(event));
  sidePanel.addEventListener("click", (event) => (!playback.isPlaying || event.detail === 0) && follow(event));
}

function listenToStage() {
  let [dragged, last] = [0, { x: 0, y: 0 }];
  const pixel = (/** @type {MouseEvent} */ event) => ({ x: event.offsetX, y: event.offsetY });
  canvas.addEventListener("pointerdown", (event) => {
    [dragged, last] = [0, pixel(event)];
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    const [from, to] = [last, pixel(event)];
    last = to;
    if (canvas.hasPointerCapture(event.pointerId)) {
      dragged += Math.hypot(to.x - from.x, to.y - from.y);
      act(() => viewpoint.pan(to.x - from.x, to.y - from.y));
    } else {
      canvas.style.cursor = shown.pick(to) ? "pointer" : "";
    }
  });
  canvas.addEventListener("pointerup", (event) => dragged < DRAG_PX && act(() => (chosen = shown.pick(pixel(event)))));
  const zoom = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    act(() => viewpoint.zoomAt(Math.exp(-pixels / 400), pixel(event)));
  };
  canvas.addEventListener("wheel", zoom, { passive: false });
  new ResizeObserver(() => act(BUTTONS.fit)).observe(canvas);
}

byId("stretch", HTMLElement).textContent = `From ${timeInWords(film.from)} to ${timeInWords(film.from + film.length)}.`;
// Moving nodes would jump.
playback.skipsQuietTime = skip.checked = !nodesMove;
fillLegend();
listenToControls();
listenToPanel();
listenToStage();
act(() => (playback.isPlaying = !matchMedia("(prefers-reduced-motion: reduce)").matches));
