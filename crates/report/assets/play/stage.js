// Drawing a scene.

import { freshPen } from "./dom.js";
import { during, film, nodesMove, placeAt, requestsByNumber, setting } from "./film.js";
import { COLOURS, signOf } from "./look.js";
import { LANE_PX, along } from "./scene.js";

/**
 * @typedef {import("./film.js").Point} Point
 * @typedef {import("./scene.js").Scene} Scene
 * @typedef {import("./scene.js").Choice} Choice
 */

/** With more nodes in sight, only sources are named. */
const MOST_NAMED = 60;
/** With more signs, they are drawn without their words. */
const MOST_WORDED = 14;
/** Only the latest so many packets and signs are drawn at once, so that the page stays quick. */
const MOST_DRAWN = 3000;
/** How strongly the packets of other requests show while one is followed. */
const DIMMED = 0.15;
const FONT = "system-ui, Helvetica, Arial, sans-serif";

export class Stage {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Scene} scene
   * @param {Choice} choice
   */
  constructor(canvas, scene, choice) {
    this.pen = freshPen(canvas);
    this.size = { x: canvas.clientWidth, y: canvas.clientHeight };
    this.scene = scene;
    this.choice = choice;
  }

  draw() {
    this.#ground();
    if (nodesMove) this.#tails();
    this.#contacts();
    this.#queues();
    this.#halos();
    this.#packets();
    this.#nodes();
    this.#failures();
    this.#marks();
    if (setting.inMetres) this.#scale();
  }

  /**
   * @param {(Point | null)[][]} pairs
   * @param {string} colour
   * @param {number} width
   */
  #lines(pairs, colour, width) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    pen.beginPath();
    for (const [from, to] of pairs) {
      if (from && to) {
        pen.moveTo(from.x, from.y);
        pen.lineTo(to.x, to.y);
      }
    }
    pen.stroke();
  }

  /**
   * @param {Point | null} at
   * @param {number} radius
   * @param {string} colour
   * @param {number} width Of its outline; with 0 it is filled.
   */
  #circle(at, radius, colour, width) {
    if (at === null) return;
    const { pen } = this;
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: width || 1 });
    pen.beginPath();
    pen.arc(at.x, at.y, radius, 0, 2 * Math.PI);
    if (width > 0) pen.stroke();
    else pen.fill();
  }

  /**
   * @param {string} words
   * @param {Point} at
   * @param {string} colour
   * @param {string} size
   */
  #words(words, at, colour, size = "12px") {
    const { pen } = this;
    Object.assign(pen, { font: `${size} ${FONT}`, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 3 });
    pen.strokeText(words, at.x, at.y);
    pen.fillText(words, at.x, at.y);
  }

  /**
   * @param {{request: number | null}} thing
   * @returns {number}
   */
  #strength({ request }) {
    return this.choice?.kind === "request" && this.choice.id !== request ? DIMMED : 1;
  }

  #ground() {
    const { spots, camera } = this.scene;
    const areMany = setting.links.length > 500;
    const ends = (/** @type {number[]} */ [x, y, toX, toY]) => [camera.onScreen({ x, y }), camera.onScreen({ x: toX, y: toY })];
    this.#lines(film.streets.map(ends), COLOURS.faint, film.streets.length > 10_000 ? 1 : 3);
    this.#lines(film.neighbours.map(([a, b]) => [spots[a], spots[b]]), COLOURS.faint, 1);
    this.#lines(setting.links.map(([a, b]) => [spots[a], spots[b]]), areMany ? COLOURS.faint : COLOURS.link, areMany ? 1 : 2);
  }

  /** Where each node that moves has just been. */
  #tails() {
    const { spots, time, afterglow, camera } = this.scene;
    // Where there is time to draw them, short steps keep a tail from cutting corners.
    const steps = spots.length > 300 ? 4 : 24;
    const pieces = spots.flatMap((spot, node) => {
      const places = Array.from({ length: steps }, (_, step) => placeAt(node, time - (3 * afterglow * (step + 1)) / steps));
      const way = [spot, ...places.map((place) => place && camera.onScreen(place))];
      return spot ? places.map((_, piece) => [way[piece], way[piece + 1]]) : [];
    });
    this.#lines(pieces, COLOURS.cache, 1.5);
  }

  #contacts() {
    const { spots, contacts, radius } = this.scene;
    const pairs = contacts.map(({ node, peer }) => [spots[node], spots[peer ?? node]]);
    const areFew = contacts.length < setting.nodes.length / 2;
    this.pen.globalAlpha = areFew ? 0.8 : 0.3;
    this.#lines(pairs, COLOURS.contact, areFew ? 3 : 1);
    // On a large map, the line between two nodes in range would be hidden under them.
    const hidden = pairs.filter(([a, b]) => a && b && Math.hypot(a.x - b.x, a.y - b.y) < 2 * radius);
    this.pen.globalAlpha = 0.6;
    new Set(hidden.flat()).forEach((spot) => this.#circle(spot, radius + 4, COLOURS.contact, 0));
    this.pen.globalAlpha = 1;
  }

  /** A bar beside each link, or above each radio, that grows with its queue. */
  #queues() {
    const { spots, queued, radius } = this.scene;
    /** @type {Map<string, {node: number, peer: number | null, count: number}>} */
    const queues = new Map();
    for (const { node, peer } of queued) {
      const key = `${node} ${peer}`;
      queues.set(key, { node, peer, count: 1 + (queues.get(key)?.count ?? 0) });
    }
    for (const { node, peer, count } of queues.values()) {
      const from = spots[node];
      if (from === null) continue;
      const to = (peer === null ? null : spots[peer]) ?? { x: from.x, y: from.y - 100 };
      const way = Math.hypot(to.x - from.x, to.y - from.y) || 1;
      const at = (/** @type {number} */ pixels, aside = 3.5 * LANE_PX) => along(from, to, pixels / way, aside);
      const length = Math.min(5 * Math.sqrt(count), way / 2);
      this.#lines([[at(radius + 3), at(radius + 3 + length)]], COLOURS.queue, 7);
      if (queues.size <= MOST_NAMED) this.#words(String(count), at(radius + 6 + length / 2, 7 * LANE_PX), COLOURS.queue);
    }
  }

  /** Users that wait, the copies of the chosen content, and the range of the chosen node. */
  #halos() {
    const { spots, requests, radius, time, camera } = this.scene;
    const { choice, pen } = this;
    const content = choice?.kind === "request" ? requestsByNumber.get(choice.id)?.content : choice?.id;
    if (choice && choice.kind !== "node") {
      const copies = during(film.copies.filter((copy) => copy.content === content), time);
      pen.globalAlpha = 0.45;
      new Set(copies.map((copy) => copy.node)).forEach((node) => this.#circle(spots[node], radius + 8, COLOURS.copy, 0));
      pen.globalAlpha = 1;
    }
    const range = choice?.kind === "node" && setting.inMetres ? film.roles[choice.id].range : null;
    if (choice && range !== null) this.#circle(spots[choice.id], range * camera.zoom, COLOURS.contact, 1.5);
    for (const request of requests.slice(-MOST_DRAWN)) {
      pen.globalAlpha = this.#strength(request);
      if (request.node !== null) this.#circle(spots[request.node], radius + 3, COLOURS.waiting, 2.5);
    }
    pen.globalAlpha = 1;
  }

  #packets() {
    const { pen, scene } = this;
    for (const { flight, from, to, at, share, glow } of scene.packets.slice(-MOST_DRAWN)) {
      const [colour, isData] = [COLOURS[flight.cargo], flight.cargo === "data"];
      pen.globalAlpha = this.#strength(flight) * (glow || 1);
      if (to === null) {
        const reach = setting.inMetres ? film.roles[flight.node].range : null;
        this.#circle(from, Math.max(share * (reach === null ? 40 : reach * scene.camera.zoom), 1), colour, 2);
        continue;
      }
      // A radio has no link to show its way.
      if (glow > 0 || flight.channel !== undefined || setting.links.length === 0) {
        this.#lines([[along(from, to, 0, LANE_PX / 2), along(from, to, 1, LANE_PX / 2)]], colour, isData ? 2 : 0.8);
      }
      const size = Math.max(scene.radius * (isData ? 0.85 : 0.65), isData ? 5.5 : 4);
      const heading = Math.atan2(to.y - from.y, to.x - from.x);
      pen.fillStyle = colour;
      pen.beginPath();
      for (const turn of [0, 2.5, -2.5]) pen.lineTo(at.x + size * Math.cos(heading + turn), at.y + size * Math.sin(heading + turn));
      pen.fill();
    }
    pen.globalAlpha = 1;
  }

  #nodes() {
    const { pen, size } = this;
    const { spots, radius } = this.scene;
    const inSight = spots.flatMap((at, node) => (at && at.x > -20 && at.y > -20 && at.x < size.x + 20 && at.y < size.y + 20 ? [{ at, node }] : []));
    const sources = inSight.filter(({ node }) => setting.nodes[node].produces);
    for (const { at, node } of inSight) {
      this.#circle(at, radius, film.roles[node].caches ? COLOURS.cache : "#fff", 0);
      this.#circle(at, radius, COLOURS.ink, radius > 4 ? 1.2 : 0.7);
    }
    const half = Math.max(radius, 4.5);
    pen.fillStyle = COLOURS.ink;
    sources.forEach(({ at }) => pen.fillRect(at.x - half, at.y - half, 2 * half, 2 * half));
    for (const { at, node } of [inSight, sources].find((nodes) => nodes.length <= MOST_NAMED) ?? []) {
      const { name } = setting.nodes[node];
      this.#words(name.length > 24 ? `${name.slice(0, 23)}…` : name, { x: at.x, y: at.y + half + 13 }, COLOURS.ink);
    }
  }

  #failures() {
    const { spots, outages, radius } = this.scene;
    for (const { node, peer } of outages) {
      const [from, to] = [spots[node], spots[peer ?? node]];
      if (from === null || to === null) continue;
      const [{ x, y }, arm] = [along(from, to, 0.5, 0), Math.max(radius, 6)];
      this.pen.setLineDash([5, 5]);
      this.#lines([[from, to]], COLOURS.failure, 2);
      this.pen.setLineDash([]);
      const stroke = (/** @type {number} */ slope) => [-arm, arm].map((by) => ({ x: x + by, y: y + slope * by }));
      this.#lines([stroke(1), stroke(-1)], COLOURS.failure, 3.5);
    }
  }

  /** Each sign rises from its node as it fades. A node shows only the latest of each kind. */
  #marks() {
    const { spots, marks, radius, time, afterglow } = this.scene;
    const latest = new Map(marks.slice(-MOST_DRAWN).map((mark) => [`${mark.node} ${mark.event}`, mark]));
    /** @type {Map<number, number>} */
    const stacked = new Map();
    for (const mark of latest.values()) {
      const [at, age, below] = [spots[mark.node], (time - mark.start) / afterglow, stacked.get(mark.node) ?? 0];
      if (at === null) continue;
      stacked.set(mark.node, below + 1);
      const [sign, colour, words] = signOf(mark.event);
      this.pen.globalAlpha = this.#strength(mark) * Math.min(1, 2.5 * (1 - age));
      const above = { x: at.x, y: at.y - radius - 11 - 14 * below - 6 * age };
      this.#words(latest.size <= MOST_WORDED ? `${sign} ${words}` : sign, above, colour, "bold 13px");
    }
    this.pen.globalAlpha = 1;
  }

  #scale() {
    const { zoom } = this.scene.camera;
    const decade = 10 ** Math.floor(Math.log10(140 / zoom));
    const metres = decade * ([5, 2].find((step) => step * decade * zoom <= 140) ?? 1);
    const [from, to] = [14, 14 + metres * zoom].map((x) => ({ x, y: this.size.y - 8 }));
    this.#lines([[from, to]], COLOURS.ink, 2);
    this.#words(metres >= 1000 ? `${metres / 1000} km` : `${Number(metres.toPrecision(1))} m`, along(from, to, 0.5, -10), COLOURS.ink);
  }
}
