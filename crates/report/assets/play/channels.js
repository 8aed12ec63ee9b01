// The spectrum: a row for each channel, with who has held it lately and who holds it now, at the right edge.

import { freshPen } from "./dom.js";
import { during, film, setting } from "./film.js";
import { COLOURS } from "./look.js";

/** The chart looks back so many afterglows. */
const LOOK_BACK = 12;
const [NUMBERS_PX, HOLDERS_PX, TITLE_PX] = [24, 92, 20];

const transfers = film.flights.flatMap(({ channel, ...flight }) => (channel === undefined ? [] : [{ ...flight, channel }]));

/**
 * @param {number} channel
 * @param {number} time
 * @returns {string}
 */
function holders(channel, time) {
  const onIt = (/** @type {{channel: number}} */ use) => use.channel === channel;
  const senders = during(transfers, time).filter(onIt);
  const pairs = senders.map(({ node, peer }) => `${setting.nodes[node].name} → ${setting.nodes[peer ?? node].name}`);
  const all = [...during(film.primaries, time).filter(onIt).map(() => "primary user"), ...pairs];
  return all.length > 1 ? `${all.length} at once` : (all[0] ?? "");
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import("./clock.js").Clock} clock
 */
export function drawChannels(canvas, { time, afterglow }) {
  const pen = freshPen(canvas);
  const [width, row] = [canvas.clientWidth - NUMBERS_PX - HOLDERS_PX, (canvas.clientHeight - TITLE_PX) / film.channels];
  const since = time - LOOK_BACK * afterglow;
  const left = (/** @type {number} */ at) => NUMBERS_PX + (width * (Math.min(Math.max(at, since), time) - since)) / (time - since);
  /**
   * @param {(import("./film.js").Span & {channel: number})[]} uses
   * @param {string} colour
   */
  const bars = (uses, colour) => {
    pen.fillStyle = colour;
    for (const { start, end, channel } of uses.filter((use) => use.start <= time && use.end > Math.max(since, 0))) {
      const from = left(Math.max(start, 0));
      pen.fillRect(from, TITLE_PX + channel * row, Math.max(left(end) - from, 1), row * 0.85);
    }
  };
  const channels = Array.from({ length: film.channels }, (_, channel) => channel);
  pen.fillStyle = "#eef0f2";
  channels.forEach((channel) => pen.fillRect(NUMBERS_PX, TITLE_PX + channel * row, width, row * 0.85));
  bars(film.primaries, COLOURS.primary);
  bars(transfers, COLOURS.data);
  Object.assign(pen, { fillStyle: COLOURS.ink, font: "12px system-ui, Helvetica, Arial, sans-serif", textBaseline: "middle" });
  pen.fillText("Channels, up to now: primary users grey, transfers green", 0, 8, canvas.clientWidth);
  for (const channel of row >= 11 ? channels : []) {
    const y = TITLE_PX + (channel + 0.45) * row;
    pen.fillText(String(channel), 0, y);
    pen.fillText(holders(channel, time), NUMBERS_PX + width + 5, y, HOLDERS_PX - 5);
  }
}
