// The film that the page carries, and how to read it. crates/results/src/film.rs describes each field.
// Times are nanoseconds since the stretch began.

/**
 * @typedef {{start: number, end: number}} Span
 * @typedef {Span & {node: number, peer: number | null}} Pair
 * @typedef {"interest" | "data" | "nack" | "message"} Cargo
 * @typedef {Pair & {cargo: Cargo, name: number | null, request: number | null, channel?: number}} Flight
 * @typedef {{start: number, node: number, event: number, request: number | null}} Mark
 * @typedef {Span & {node: number, name: number, content: number, stale?: number}} Cached
 * @typedef {Span & {node: number, name: number, asker: number | null, request: number}} Pending
 * @typedef {Span & {node: number, prefix: number, hops: number[] | null}} Route
 * @typedef {Span & {node: number | null, request: number, content: number, outcome: number,
 *   steps: [number, number, number, number][], omitted: number}} Request
 * @typedef {[number, number, number]} Corner
 * @typedef {{asks: boolean, caches: boolean, unlisted: number, range: number | null, track: Corner[][] | null}} Role
 * @typedef {{x: number, y: number}} Point
 * @typedef {{nodes: (Point & {name: string, produces: boolean})[], links: [number, number][], inMetres: boolean}} Setting
 * @typedef {{from: number, length: number, speed: number, follow: number | null, texts: string[], roles: Role[],
 *   neighbours: [number, number][], streets: [number, number, number, number][], channels: number,
 *   flights: Flight[], queued: Pair[], marks: Mark[], contacts: Pair[], outages: Pair[],
 *   primaries: (Span & {channel: number})[], copies: Cached[], waits: Pending[], routes: Route[],
 *   requests: Request[]}} Film
 */

export const [setting, film] = /** @type {[Setting, Film]} */ (
  JSON.parse(document.getElementById("film")?.textContent ?? "")
);

export const nodesMove = film.roles.some((role) => role.track !== null);

export const requestsByNumber = new Map(film.requests.map((request) => [request.request, request]));

/**
 * Those of `spans` that are there at `time`.
 * @template {Span} T
 * @param {T[]} spans
 * @param {number} time
 * @returns {T[]}
 */
export function during(spans, time) {
  return spans.filter((span) => span.start <= time && time < span.end);
}

/**
 * How many of the sorted `items` lie at or before `time`.
 * @template T
 * @param {ArrayLike<T>} items
 * @param {number} time
 * @param {(item: T) => number} timeOf
 * @returns {number}
 */
export function countUpTo(items, time, timeOf) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Where `node` is at `time`, unless it is absent.
 * @param {number} node
 * @param {number} time
 * @returns {Point | null}
 */
export function placeAt(node, time) {
  const { track } = film.roles[node];
  if (track === null) return setting.nodes[node];
  const spell = track[countUpTo(track, time, (corners) => corners[0][0]) - 1];
  if (spell === undefined || time > spell[spell.length - 1][0]) return null;
  const next = Math.min(countUpTo(spell, time, (corner) => corner[0]), spell.length - 1);
  const [[left, x, y], [due, toX, toY]] = [spell[next - 1], spell[next]];
  const share = due > left ? (time - left) / (due - left) : 1;
  return { x: x + share * (toX - x), y: y + share * (toY - y) };
}

/**
 * Every instant of the stretch at which something begins or ends, in order.
 * @returns {Float64Array}
 */
export function eventTimes() {
  const spans = [film.flights, film.queued, film.contacts, film.outages, film.primaries, film.requests, film.routes];
  const times = [
    ...spans.flatMap((list) => list.flatMap((span) => [span.start, span.end])),
    ...film.marks.map((mark) => mark.start),
    0,
    film.length,
  ];
  return Float64Array.from(new Set(times.filter((time) => time >= 0 && time <= film.length))).sort();
}

/**
 * A time to the nanosecond, in the unit that suits it, as `trace` prints it.
 * @param {number} nanos
 * @returns {string}
 */
export function timeInWords(nanos) {
  const [scale, unit] = nanos === 0 || nanos >= 1e9 ? [9, "s"] : nanos >= 1e6 ? [6, "ms"] : [3, "us"];
  return `${(nanos / 10 ** scale).toFixed(scale).replace(/\.?0+$/, "")} ${unit}`;
}
