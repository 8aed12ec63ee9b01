// What is where on the screen at one instant. The stage draws it, and a click looks it up.

import { during, film, nodesMove, placeAt, setting } from "./film.js";

/**
 * @typedef {import("./film.js").Point} Point
 * @typedef {import("./film.js").Flight} Flight
 * @typedef {{kind: "node" | "request" | "content", id: number} | null} Choice A content's id is its text.
 * @typedef {{flight: Flight, from: Point, to: Point | null, at: Point, share: number, glow: number}} Packet
 *   It has gone a `share` of its way. One that is too quick to follow, or has ended, leaves a trail, whose `glow` fades from 1 to 0.
 */

/** Packets keep so far to the right of their link, so that both directions can be seen. */
export const LANE_PX = 4;
const CLICK_PX = 9;

/**
 * The point a `share` of the way between two, and `aside` pixels to the right.
 * @param {Point} from
 * @param {Point} to
 * @param {number} share
 * @param {number} aside
 * @returns {Point}
 */
export function along(from, to, share, aside) {
  const [x, y] = [to.x - from.x, to.y - from.y];
  const scale = aside / (Math.hypot(x, y) || 1);
  return { x: from.x + share * x - scale * y, y: from.y + share * y + scale * x };
}

export class Scene {
  /**
   * @param {import("./clock.js").Clock} clock
   * @param {import("./camera.js").Camera} camera
   */
  constructor({ time, afterglow }, camera) {
    this.time = time;
    this.afterglow = afterglow;
    this.camera = camera;
    this.radius = Math.min(Math.max((60 / Math.sqrt(setting.nodes.length)) * Math.sqrt(camera.nearness), 2.2), 11);
    /** Each node's pixel, unless it is absent. */
    this.spots = setting.nodes.map((_, node) => {
      const place = placeAt(node, time);
      return place && camera.onScreen(place);
    });
    const isVisible = (/** @type {import("./film.js").Span} */ span) => span.start <= time && time < span.end + this.#fading(span);
    this.packets = film.flights.filter(isVisible).flatMap((flight) => this.#packet(flight));
    this.marks = film.marks.filter((mark) => mark.start <= time && time < mark.start + afterglow);
    this.contacts = film.contacts.filter(isVisible);
    this.queued = during(film.queued, time);
    this.outages = during(film.outages, time);
    this.requests = during(film.requests, time);
  }

  /**
   * For how long `span` is still drawn after its end.
   * @param {import("./film.js").Span & {channel?: number}} span
   * @returns {number}
   */
  #fading(span) {
    // Transfers on borrowed channels are few and far between, and no link shows where they were.
    if (span.channel !== undefined && !nodesMove) return 3 * this.afterglow;
    return this.#isQuick(span) ? this.afterglow : 0;
  }

  /**
   * @param {import("./film.js").Span} span
   * @returns {boolean}
   */
  #isQuick({ start, end }) {
    return end - start < this.afterglow / 3;
  }

  /**
   * @param {Flight} flight
   * @returns {Packet[]}
   */
  #packet(flight) {
    const [from, to] = [this.spots[flight.node], flight.peer === null ? null : this.spots[flight.peer]];
    if (from === null || (to === null && flight.peer !== null)) return [];
    const share = this.time < flight.end ? (this.time - flight.start) / (flight.end - flight.start) : 1;
    const glow = this.#isQuick(flight) || share === 1 ? 1 - Math.max(this.time - flight.end, 0) / this.#fading(flight) : 0;
    return [{ flight, from, to, share, glow, at: to ? along(from, to, glow > 0 ? 0.6 : share, LANE_PX) : from }];
  }

  /**
   * The node under `pixel`, or else the request of the nearest packet, or else a node that is near.
   * @param {Point} pixel
   * @returns {Choice}
   */
  pick(pixel) {
    /** @type {[Choice, number]} */
    let best = [null, CLICK_PX];
    const offer = (/** @type {Choice} */ choice, /** @type {Point} */ at, /** @type {number} */ radius) => {
      const distance = Math.hypot(at.x - pixel.x, at.y - pixel.y) - radius;
      if (distance < best[1]) best = [choice, distance];
    };
    this.spots.forEach((spot, id) => spot && offer({ kind: "node", id }, spot, this.radius));
    for (const { flight, at } of this.packets) {
      if (flight.request !== null) offer({ kind: "request", id: flight.request }, at, 0);
    }
    return best[0];
  }
}
