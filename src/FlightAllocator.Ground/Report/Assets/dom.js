// Text enters the page only as text nodes. The page's policy makes any assignment of markup throw.

const PALETTE = ["#2f74d0", "#e8790c", "#1f9e6b", "#c8409a", "#7d5bd6", "#12a3bd", "#a3851a", "#96583c"];
const PAGE_ROWS = 15;

/** @param {string} id */
function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found;
}

/** @template {keyof HTMLElementTagNameMap} T @param {T} tag @param {string} className @param {(Node | string)[]} children */
function html(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @param {() => void} action @param {(Node | string)[]} children */
function button(action, ...children) {
  const element = html("button", "", ...children);
  element.type = "button";
  element.addEventListener("click", action);
  return element;
}

/** @param {string} id @param {[label: string, title: string, action: () => void][]} tools */
function showTools(id, tools) {
  byId(id).append(...tools.map(([label, title, action]) => Object.assign(button(action, label), { title, ariaLabel: title })));
}

/** @param {string} id @param {[className: string, label: string, shown: boolean][]} entries */
function showKey(id, entries) {
  byId(id).append(...entries.filter((entry) => entry[2]).map(([className, label]) => html("span", "", html("i", `swatch ${className}`), label)));
}

/** @param {[label: string, figure: string, detail: string][]} figures */
function showFigures(figures) {
  byId("figures").append(...figures.map(([label, figure, detail]) =>
    html("div", "", html("dt", "", label), html("dd", "", html("b", "", figure), html("small", "", detail)))));
}

/** @param {string} text @param {boolean} good */
function showBadge(text, good) {
  byId("badge").append(text);
  byId("badge").classList.toggle("bad", !good);
}

/** Beyond the palette, hues step by the golden angle, so that neighbours differ. @param {number} index @param {number} total */
const colourAt = (index, total) => (total <= PALETTE.length ? PALETTE[index] : `oklch(${[58, 68, 50][index % 3]}% 0.16 ${(255 + index * 137.508) % 360})`);

/** @param {string} colour */
function swatch(colour) {
  const element = html("i", "swatch");
  element.style.background = colour;
  return element;
}

/** @param {number} value @param {number} low @param {number} high */
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** @param {number[]} values */
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** @param {number[]} values @returns {Pair} */
const extent = (values) => [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];

/** @param {number} value @param {boolean} padded Keeps the points of a column in line. */
function figure(value, decimals = 2, padded = false) {
  const size = Math.abs(value);
  return size >= 1e15 || (size > 0 && size < 0.01) ? Number(value).toExponential(2)
    : value.toLocaleString("en-US", { maximumFractionDigits: decimals, minimumFractionDigits: padded ? decimals : 0 });
}

/** @param {number} number @param {string} noun */
const count = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;

/** @param {number} part @param {number} whole */
const percent = (part, whole) => `${figure(whole > 0 ? Math.round((1000 * part) / whole) / 10 : 0)}%`;

/** @param {number} total */
const bytes = (total) => (total < 1e4 ? `${figure(total)} B` : total < 1e7 ? `${figure(total / 1e3, 1)} kB` : `${figure(total / 1e6, 1)} MB`);

/** @param {string} text @param {number} length */
const shorten = (text, length) => ([...text].length > length ? `${[...text].slice(0, length - 1).join("")}…` : text);

/** @param {Pair[]} points */
const polyline = (points) => points.map(([x, y], index) => `${index ? "L" : "M"}${x.toFixed(2)} ${y.toFixed(2)}`).join("");

/** Round dots, whose size is the stroke's width. @param {Pair[]} points @param {string} stroke @param {number} size */
function dots(points, stroke, size, className = "") {
  const path = svg("path", { class: `dots ${className}`, d: points.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h.01`).join(""), "stroke-width": size });
  path.style.stroke = stroke;
  return path;
}

/** @param {Element} element @param {MouseEvent} event @returns {Pair} */
function pointIn(element, event) {
  const box = element.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/** The lines of the nearest mark within so many pixels; of equals, the last. @param {{ at: Pair, lines: () => string[] }[]} marks @param {Pair} point @param {number} within */
function nearestLines(marks, [x, y], within) {
  let [nearest, lines] = [within, () => /** @type {string[]} */ ([])];
  for (const mark of marks) {
    const distance = Math.hypot(mark.at[0] - x, mark.at[1] - y);
    if (distance <= nearest) [nearest, lines] = [distance, mark.lines];
  }

  return lines();
}

/** Shows lines of text beside the pointer, or under a finger. @param {HTMLElement} element @param {(point: Pair) => string[]} describe */
function onHover(element, describe) {
  const tip = byId("tip");
  /** @param {MouseEvent} event */
  const show = (event) => {
    const lines = event.buttons ? [] : describe(pointIn(element, event));
    tip.hidden = lines.length === 0;
    tip.replaceChildren(...lines.map((line) => html("div", "", line)));
    tip.style.left = "0";
    const above = event.clientY + tip.offsetHeight + 20 > innerHeight;
    tip.style.left = `${clamp(event.clientX + 14, 4, document.documentElement.clientWidth - tip.offsetWidth - 4)}px`;
    tip.style.top = `${above ? event.clientY - tip.offsetHeight - 10 : event.clientY + 16}px`;
  };
  element.addEventListener("mousemove", show);
  element.addEventListener("mouseleave", () => (tip.hidden = true));
  addEventListener("scroll", () => (tip.hidden = true));
}

/** Draws now, and again whenever the window's width changes. @param {Element} element @param {() => void} draw */
function onWidth(element, draw) {
  let width = element.clientWidth;
  draw();
  new ResizeObserver(() => {
    if (element.clientWidth !== width) requestAnimationFrame(draw);
    width = element.clientWidth;
  }).observe(element);
}

/** @template Row @typedef {[heading: string, className: string, cell: (row: Row) => (Node | string)[] | Node | string]} Column */

/** @template Row @param {Column<Row>[]} columns @param {Row[]} rows */
function table(columns, rows) {
  const body = html("tbody", "");
  for (const row of rows) body.append(html("tr", "", ...columns.map(([, className, cell]) => html("td", className, ...[cell(row)].flat()))));
  const head = html("tr", "", ...columns.map(([heading, className]) => html("th", className, heading)));
  return html("div", "scroll", html("table", "", html("thead", "", head), body));
}

/**
 * A table with a search box, which shows its first rows and more on request. Returns the function that gives it rows.
 * @template Row @param {string} id @param {Column<Row>[]} columns @param {(row: Row) => string} nameOf @returns {(rows: Row[]) => void}
 */
function longTable(id, columns, nameOf) {
  /** @type {Row[]} */
  let rows = [];
  const search = Object.assign(html("input", ""), { type: "search", placeholder: "Find by name", ariaLabel: "Find by name" });
  const [holder, foot] = [html("div", ""), html("div", "table-tools")];
  const draw = (limit = PAGE_ROWS) => {
    const found = rows.filter((row) => nameOf(row).toLowerCase().includes(search.value.trim().toLowerCase()));
    search.hidden = rows.length <= PAGE_ROWS && !search.value;
    holder.replaceChildren(found.length ? table(columns, found.slice(0, limit)) : html("p", "quiet", "None."));
    foot.replaceChildren(...(found.length > limit ? [button(() => draw(limit * 4), "Show more"), html("span", "note", `${figure(limit)} of ${figure(found.length)}`)] : []));
  };
  search.addEventListener("input", () => draw());
  byId(id).append(html("div", "table-tools", search), holder, foot);
  return (next) => {
    rows = next;
    draw();
  };
}

