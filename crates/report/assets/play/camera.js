// Which part of the map is on the screen.

import { film, nodesMove, setting } from "./film.js";

/** @typedef {import("./film.js").Point} Point */

const MARGIN_PX = 44;

/**
 * The least and the greatest of `values`, but for strays that would squeeze the others into a speck.
 * @param {number[]} values
 * @returns {[number, number]}
 */
function extent(values) {
  const sorted = Float64Array.from(values).sort();
  const at = (/** @type {number} */ share) => sorted[Math.round(share * (sorted.length - 1))] ?? 0;
  const hasStrays = nodesMove && film.streets.length === 0 && at(1) - at(0) > 2 * (at(0.95) - at(0.05));
  return hasStrays && at(0.95) > at(0.05) ? [at(0.05), at(0.95)] : [at(0), at(1)];
}

/** @returns {Point[]} The places that should be in sight. */
function landmarks() {
  const ways = film.roles.flatMap(({ track }, node) => track?.flat().map(([, x, y]) => ({ x, y })) ?? [setting.nodes[node]]);
  return [...ways, ...film.streets.flatMap(([x, y, toX, toY]) => [{ x, y }, { x: toX, y: toY }])];
}

export class Camera {
  /** Pixels to a unit of the map. */
  zoom = 1;
  /** How many times nearer it is than when everything fits. */
  nearness = 1;
  #origin = { x: 0, y: 0 };
  #across;
  #up;

  constructor() {
    const places = landmarks();
    this.#across = extent(places.map((place) => place.x));
    this.#up = extent(places.map((place) => place.y));
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  fit(width, height) {
    const [[left, right], [bottom, top]] = [this.#across, this.#up];
    const zoom = Math.min((width - 2 * MARGIN_PX) / (right - left), (height - 2 * MARGIN_PX) / (top - bottom));
    this.zoom = zoom > 0 && Number.isFinite(zoom) ? zoom : 1;
    this.nearness = 1;
    this.#origin = { x: (width - this.zoom * (left + right)) / 2, y: (height + this.zoom * (bottom + top)) / 2 };
  }

  /**
   * @param {Point} place On the map, with y upward.
   * @returns {Point}
   */
  onScreen({ x, y }) {
    return { x: this.#origin.x + this.zoom * x, y: this.#origin.y - this.zoom * y };
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  pan(x, y) {
    this.#origin = { x: this.#origin.x + x, y: this.#origin.y + y };
  }

  /**
   * @param {number} wished How many times nearer to go.
   * @param {Point} pixel What stays where it is.
   */
  zoomAt(wished, pixel) {
    const factor = Math.min(Math.max(this.nearness * wished, 0.02), 1e4) / this.nearness;
    this.zoom *= factor;
    this.nearness *= factor;
    this.pan((factor - 1) * (this.#origin.x - pixel.x), (factor - 1) * (this.#origin.y - pixel.y));
  }
}
