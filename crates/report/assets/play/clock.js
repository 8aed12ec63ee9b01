// Where the playback stands, and how it moves on.

import { countUpTo, during, eventTimes, film } from "./film.js";

/** The seconds on the screen that an instant's sign or packet stays. */
const AFTERGLOW_S = 0.7;

export class Clock {
  time = 0;
  /** Simulated seconds to a second on the screen. */
  speed = film.speed;
  isPlaying = false;
  skipsQuietTime = true;
  #events = eventTimes();

  /** @returns {number} The simulated time for which what has just happened is still drawn. */
  get afterglow() {
    return AFTERGLOW_S * this.speed * 1e9;
  }

  /** @param {number} time */
  seek(time) {
    this.time = Math.min(Math.max(time, 0), film.length);
  }

  toggle() {
    if (!this.isPlaying && this.time >= film.length) this.time = 0;
    this.isPlaying = !this.isPlaying;
  }

  /** @param {1 | -1} direction Pauses at the next event, or at the one before. */
  step(direction) {
    this.isPlaying = false;
    const passed = countUpTo(this.#events, this.time, Number);
    const isAtEvent = this.#events[passed - 1] === this.time;
    this.seek(this.#events[direction > 0 ? passed : passed - (isAtEvent ? 2 : 1)] ?? this.time);
  }

  /** @param {number} seconds That have passed on the screen. */
  advance(seconds) {
    if (!this.isPlaying) return;
    this.seek(this.time + seconds * this.speed * 1e9);
    const passed = countUpTo(this.#events, this.time, Number);
    const [last, next] = [this.#events[passed - 1], this.#events[passed] ?? film.length];
    const isQuiet = this.time - last > this.afterglow && next - this.time > this.afterglow;
    if (this.skipsQuietTime && isQuiet && during(film.flights, this.time).length === 0) {
      this.seek(next - this.afterglow / 2);
    }
    this.isPlaying = this.time < film.length;
  }
}
