// The colours and signs, and the legend that explains them. The colours suit colour-blind readers.

import { byId, element } from "./dom.js";
import { film, setting } from "./film.js";

export const COLOURS = {
  interest: "#0072b2",
  data: "#009e73",
  nack: "#d55e00",
  message: "#cc79a7",
  failure: "#c00000",
  waiting: "#e69f00",
  contact: "#56b4e9",
  copy: "#7b3294",
  queue: "#8c510a",
  primary: "#999",
  ink: "#222",
  cache: "#9aa5b1",
  link: "#a9b0b7",
  faint: "#dfe3e7",
};

export const CARGO_NAMES = { interest: "Interest", data: "Data", nack: "Nack", message: "Message" };

/**
 * The sign, colour and words of each event that is marked.
 * @type {Record<string, [string, string, string]>}
 */
const SIGNS = {
  cache_hit: ["★", COLOURS.data, "hit"],
  produced: ["◆", COLOURS.data, "produced"],
  stored: ["+", COLOURS.copy, "stored"],
  lost: ["×", COLOURS.failure, "lost"],
  discarded: ["×", COLOURS.primary, "discarded"],
  called_off: ["–", COLOURS.primary, "called off"],
  collided: ["*", COLOURS.failure, "collision"],
  interfered: ["*", COLOURS.failure, "interference"],
  marked: ["!", COLOURS.queue, "congestion mark"],
  nacked: ["!", COLOURS.nack, "refused"],
  timed_out: ["?", COLOURS.failure, "timed out"],
  patience_ran_out: ["?", COLOURS.nack, "out of patience"],
  fell_back: ["↑", COLOURS.message, "over cellular"],
  preempted: ["!", COLOURS.failure, "pre-empted"],
  contact_cut: ["/", COLOURS.failure, "cut off"],
};

/**
 * @param {number} event The text of an event.
 * @returns {[string, string, string]}
 */
export function signOf(event) {
  return SIGNS[film.texts[event]] ?? ["·", COLOURS.ink, film.texts[event]];
}

/** Lists what this film shows, and nothing else. */
export function fillLegend() {
  const cargoes = new Set(film.flights.map((flight) => flight.cargo));
  /** @type {[boolean, string, string, string][]} */
  const fixed = [
    [setting.nodes.some((node) => node.produces), "■", COLOURS.ink, "producer or access point"],
    [film.roles.some((role) => role.caches), "●", COLOURS.cache, "node with a cache"],
    [film.roles.some((role, node) => !role.caches && !setting.nodes[node].produces), "○", COLOURS.ink, "node"],
    [film.requests.length > 0, "◯", COLOURS.waiting, "its user waits"],
    [film.contacts.length > 0, "▬", COLOURS.contact, "contact"],
    [film.queued.length > 0, "▮", COLOURS.queue, "queue"],
    [film.outages.length > 0, "✕", COLOURS.failure, "has failed"],
  ];
  const entries = [
    ...fixed.filter(([isShown]) => isShown).map(([, ...entry]) => entry),
    ...[...cargoes].map((cargo) => ["►", COLOURS[cargo], CARGO_NAMES[cargo]]),
    ...[...new Set(film.marks.map((mark) => mark.event))].map(signOf),
  ];
  for (const [sign, colour, words] of entries) {
    const swatch = element("b", [sign]);
    swatch.style.color = colour;
    byId("legend", HTMLElement).append(element("li", [swatch, words]));
  }
}
