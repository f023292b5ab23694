/** @typedef {{ name: string, colour: string, points: Pair[] }} Series */

/** The least of 1, 2 and 5 times a power of ten that is no smaller. @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** @param {number} from @param {number} to @param {number} step */
function multiples(from, to, step) {
  const first = Math.ceil(from / step - 1e-9);
  return Array.from({ length: Math.max(0, Math.floor(to / step + 1e-9) - first + 1) }, (_, index) => (first + index) * step + 0);
}

/**
 * Lines over axes that start at 0. All series have the same x values.
 * @param {string} id @param {Series[]} series
 * @param {{ x: string, y: string, height: number, whole?: boolean, marked?: boolean }} axes A whole y is a count, drawn in steps.
 */
function lineChart(id, series, axes) {
  const [holder, plot] = [byId(id), svg("svg", { height: axes.height, role: "img", "aria-label": `${axes.y} against ${axes.x}` })];
  holder.append(html("div", "key", ...series.map((each) => html("span", "", swatch(each.colour), each.name))), plot);
  const xs = series[0].points.map((point) => point[0]);
  const [least, most] = extent([0, ...series.flatMap((each) => each.points.map((point) => point[1]))]);
  const yStep = Math.max(axes.whole ? 1 : 0, roundStep((most - least || 1) / 5));
  const [right, bottom, top] = [extent(xs)[1] || 1, Math.floor(least / yStep + 1e-6) * yStep, Math.ceil((most || 1) / yStep) * yStep];
  const [left, base] = [58, axes.height - 38];
  /** @param {number} x */
  const toX = (x) => left + (x / right) * (holder.clientWidth - left - 14);
  /** @param {number} y */
  const toY = (y) => base - ((y - bottom) / (top - bottom)) * (base - 14);
  /** Later series get smaller dots, so that those which coincide all show. @param {Series} each @param {number} order */
  const line = (each, order) => {
    const points = each.points.map(([x, y]) => /** @type {Pair} */ ([toX(x), toY(y)]));
    const corners = axes.whole ? points.flatMap((point, index) => [/** @type {Pair} */ ([point[0], points[Math.max(0, index - 1)][1]]), point]) : points;
    return [svg("path", { class: "series", stroke: each.colour, d: polyline(corners) }), dots(axes.marked ? points : points.slice(-1), each.colour, 5 + 2.5 * (series.length - 1 - order))];
  };
  onWidth(holder, () => plot.replaceChildren(
    ...multiples(bottom, top, yStep).flatMap((y) => [
      svg("path", { class: "grid", d: `M${left} ${toY(y)}H${toX(right)}` }),
      svg("text", { x: left - 6, y: toY(y) + 4, "text-anchor": "end" }, figure(y)),
    ]),
    ...multiples(0, right, roundStep(right / Math.max(2, holder.clientWidth / 70))).map((x) => svg("text", { x: toX(x), y: base + 16, "text-anchor": "middle" }, figure(x))),
    svg("text", { x: toX(right / 2), y: axes.height - 4, "text-anchor": "middle" }, axes.x),
    svg("text", { transform: `translate(11 ${base / 2}) rotate(-90)`, "text-anchor": "middle" }, axes.y),
    ...series.flatMap(line)));
  onHover(holder, ([pointer]) => {
    const nearest = xs.reduce((best, x, index) => (Math.abs(toX(x) - pointer) <= Math.abs(toX(xs[best]) - pointer) ? index : best), 0);
    return [`${axes.x}: ${figure(xs[nearest])}`, ...series.map((each) => `${each.name}: ${figure(each.points[nearest][1])}`)];
  });
}

