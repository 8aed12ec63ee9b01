// The side panel: what is under way, or all about the chosen node, request or content.

import { element } from "./dom.js";
import { countUpTo, during, film, placeAt, requestsByNumber, setting, timeInWords } from "./film.js";
import { CARGO_NAMES } from "./look.js";

/**
 * @typedef {import("./scene.js").Choice} Choice
 * @typedef {HTMLElement | string} Cell
 */

/** A longer table is cut, but only while the film plays. */
const MOST_ROWS_PLAYING = 40;
const MOST_ROWS = 3000;

const byName = new Intl.Collator("en", { numeric: true }).compare;

/**
 * A button that chooses something, or with the kind "time" seeks.
 * @param {string} words
 * @param {"node" | "request" | "content" | "time" | "nothing"} kind
 * @param {number} id
 * @returns {HTMLElement}
 */
function link(words, kind, id) {
  const button = element("button", [words]);
  Object.assign(button.dataset, { kind, id });
  return button;
}

const nodeLink = (/** @type {number} */ node) => link(setting.nodes[node].name, "node", node);
const requestLink = (/** @type {number | null} */ request) => (request === null ? "" : link(`#${request}`, "request", request));
const remark = (/** @type {string} */ words) => element("p", [words], "remark");

/**
 * What `words` name: `#` and a request's number, or else a node, or else a content.
 * @param {string} words
 * @returns {Choice}
 */
export function find(words) {
  const node = setting.nodes.findIndex(({ name }) => name === words);
  if (node >= 0) return { kind: "node", id: node };
  if (/^#\d+$/.test(words)) return { kind: "request", id: Number(words.slice(1)) };
  const contents = [...new Set([...film.copies, ...film.requests].map(({ content }) => content))];
  const id = contents.find((text) => film.texts[text] === words) ?? contents.find((text) => film.texts[text].endsWith(`/${words}`));
  return id === undefined ? null : { kind: "content", id };
}

export class Panel {
  /** @param {import("./clock.js").Clock} clock */
  constructor({ time, isPlaying }) {
    this.time = time;
    this.mostRows = isPlaying ? MOST_ROWS_PLAYING : MOST_ROWS;
  }

  /**
   * @param {Choice} choice
   * @returns {HTMLElement[]}
   */
  about(choice) {
    if (choice === null) return this.#overview();
    const parts = { node: this.#node, request: this.#request, content: this.#content }[choice.kind].call(this, choice.id);
    return [link("← Everything", "nothing", 0), ...parts];
  }

  /**
   * @template T
   * @param {string} title
   * @param {string} className
   * @param {T[]} items
   * @param {(item: T) => Cell[]} cells
   * @returns {HTMLElement[]}
   */
  #table(title, className, items, cells) {
    const rows = items.slice(0, this.mostRows).map((item) => element("tr", cells(item).map((cell) => element("td", [cell]))));
    const rest = items.length > rows.length ? [remark(`and ${items.length - rows.length} more`)] : [];
    return [element("h3", [`${title}: ${items.length}`]), element("table", rows, className), ...rest];
  }

  /** @returns {HTMLElement[]} */
  #overview() {
    const { time } = this;
    const failed = this.#table("Failed", "failed", during(film.outages, time), ({ node, peer }) =>
      peer === null ? ["node", nodeLink(node)] : ["link", nodeLink(node), nodeLink(peer)],
    );
    const packets = this.#table("Packets under way", "packets", during(film.flights, time), (flight) => [
      CARGO_NAMES[flight.cargo],
      flight.name === null ? "" : film.texts[flight.name],
      nodeLink(flight.node),
      "→",
      flight.peer === null ? "all" : nodeLink(flight.peer),
      requestLink(flight.request),
    ]);
    const contacts = this.#table("Contacts", "contacts", during(film.contacts, time), ({ node, peer }) => [
      nodeLink(node),
      nodeLink(peer ?? node),
    ]);
    return [
      remark("Click a node for its tables, or a packet to follow its request."),
      ...(film.outages.length > 0 ? failed : []),
      ...(film.flights.length > 0 ? packets : []),
      ...(film.requests.length > 0 ? this.#waiting(during(film.requests, time)) : []),
      ...(film.contacts.length > 0 ? contacts : []),
    ];
  }

  /**
   * @param {import("./film.js").Request[]} requests
   * @returns {HTMLElement[]}
   */
  #waiting(requests) {
    return this.#table("Requests under way", "requests", requests, ({ request, node, content }) => [
      requestLink(request),
      node === null ? "" : nodeLink(node),
      link(film.texts[content], "content", content),
    ]);
  }

  /**
   * @param {import("./film.js").Cached} copy
   * @returns {string}
   */
  #staleness({ stale }) {
    return stale !== undefined && stale <= this.time ? "stale" : "";
  }

  /**
   * @param {number} node
   * @returns {HTMLElement[]}
   */
  #node(node) {
    const [{ time }, { texts }, role] = [this, film, film.roles[node]];
    /** @type {<T extends import("./film.js").Span & {node: number | null}>(spans: T[]) => T[]} */
    const here = (spans) => during(spans, time).filter((span) => span.node === node);
    const copies = here(film.copies).sort((a, b) => byName(texts[a.name], texts[b.name]));
    const cache = this.#table("Cache", "cache", copies, (copy) => [link(texts[copy.name], "content", copy.content), this.#staleness(copy)]);
    return [
      element("h2", [`Node ${setting.nodes[node].name}`]),
      ...(here(film.outages).some(({ peer }) => peer === null) ? [remark("It has failed.")] : []),
      ...(placeAt(node, time) === null ? [remark("It is absent.")] : []),
      ...(role.asks ? this.#waiting(here(film.requests)) : []),
      ...this.#table("FIB", "fib", here(film.routes), ({ prefix, hops }) => [
        texts[prefix],
        hops === null ? "answers itself" : hops.length === 0 ? "no route" : `to ${hops.map((hop) => texts[hop]).join(", ")}`,
      ]),
      ...this.#table("PIT", "pit", here(film.waits), ({ name, asker, request }) => [
        texts[name],
        asker === null ? "for its user" : `for ${texts[asker]}`,
        requestLink(request),
      ]),
      ...(role.caches ? cache : [remark("It has no cache.")]),
      ...(role.unlisted > 0 ? [remark(`${role.unlisted} more copies, which it had at the start, are not listed.`)] : []),
    ];
  }

  /**
   * @param {number} number
   * @returns {HTMLElement[]}
   */
  #request(number) {
    const [{ texts }, heading, request] = [film, element("h2", [`Request ${number}`]), requestsByNumber.get(number)];
    const elsewhere = remark(`The trace command, with --request ${number}, prints all its steps.`);
    if (request === undefined) return [heading, remark("It ended before this stretch, begins after it, or was left out."), elsewhere];
    const { start, end, content, outcome, steps, omitted } = request;
    const passed = countUpTo(steps, this.time, ([time]) => time);
    const rows = steps.slice(0, MOST_ROWS).map(([time, ...words], place) => {
      const cells = [link(`+${timeInWords(time - start)}`, "time", time), ...words.map((text) => texts[text])];
      return element("tr", cells.map((cell) => element("td", [cell])), place >= passed ? "ahead" : place === passed - 1 ? "latest" : "");
    });
    const missing = omitted + steps.length - rows.length;
    return [
      heading,
      element("p", ["For ", link(texts[content], "content", content), `; ${texts[outcome]} after ${timeInWords(end - start)}.`]),
      remark("Nodes with a copy have a purple halo."),
      element("table", rows, "steps"),
      ...(missing > 0 ? [remark(`${missing} steps are left out.`), elsewhere] : []),
    ];
  }

  /**
   * @param {number} content
   * @returns {HTMLElement[]}
   */
  #content(content) {
    const copies = during(film.copies, this.time).filter((copy) => copy.content === content);
    return [
      element("h2", [film.texts[content]]),
      remark("Nodes with a copy have a purple halo."),
      ...(film.roles.some((role) => role.unlisted > 0) ? [remark("Some copies that were there at the start are not listed.")] : []),
      ...this.#waiting(during(film.requests, this.time).filter((request) => request.content === content)),
      ...this.#table("Copies", "copies", copies.sort((a, b) => a.node - b.node), (copy) => [
        nodeLink(copy.node),
        film.texts[copy.name],
        this.#staleness(copy),
      ]),
    ];
  }
}
