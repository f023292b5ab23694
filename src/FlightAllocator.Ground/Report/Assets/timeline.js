// One row for each satellite: its observations above, its battery below, and its eclipses behind both.

const CLOCK_STEPS_SECONDS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, 86400, 172800, 345600];
const AXIS_HEIGHT = 22;

class Timeline {
  element = byId("timeline");
  brush = svg("rect", { class: "brush", y: AXIS_HEIGHT });
  /** @type {{ satellite: number, top: number, strip: number, height: number }[]} */
  rows = [];
  lanes = new FlightLanes(this);
  left = 0;
  width = 1;

  constructor() {
    onWidth(this.element, () => this.draw());
    filter.listeners.push(() => this.draw());
    onHover(this.element, (point) => this.describe(point));
    this.listen();
    /** In spans of the present view, from its start. @param {number} from @param {number} to */
    const move = (from, to) => () => showTimes(filter.from + from * (filter.to - filter.from), filter.from + to * (filter.to - filter.from));
    showTools("timeline-tools", [
      ["←", "Earlier", move(-0.5, 0.5)],
      ["→", "Later", move(0.5, 1.5)],
      ["+", "Zoom in", move(0.25, 0.75)],
      ["−", "Zoom out", move(-0.5, 1.5)],
      ["Fit", "Show the whole plan", () => showTimes(0, endSeconds)],
    ]);
  }

  /** @param {number} seconds */
  toX(seconds) {
    return this.left + ((seconds - filter.from) / (filter.to - filter.from)) * (this.width - this.left);
  }

  /** @param {number} x */
  toSeconds(x) {
    return filter.from + ((x - this.left) / (this.width - this.left)) * (filter.to - filter.from);
  }

  listen() {
    const { element } = this;
    /** @type {Pair} */
    let pressed = [0, 0];
    element.addEventListener("pointerdown", (event) => ((pressed = pointIn(element, event)), element.setPointerCapture(event.pointerId)));
    element.addEventListener("pointermove", (event) => {
      const [from, to] = extent([pressed[0], pointIn(element, event)[0]]);
      this.brush.setAttribute("x", String(from));
      this.brush.setAttribute("width", String(element.hasPointerCapture(event.pointerId) ? to - from : 0));
    });
    element.addEventListener("pointercancel", () => this.brush.setAttribute("width", "0"));
    element.addEventListener("pointerup", (event) => {
      const [from, to] = extent([pressed[0], pointIn(element, event)[0]]);
      const [row, flown] = [this.rowAt(pressed[1]), this.flownAt(pressed)];
      this.brush.setAttribute("width", "0");
      if (to - from > 5) showTimes(this.toSeconds(Math.max(from, this.left)), this.toSeconds(Math.min(to, this.width)));
      else if (row && to < this.left) toggleSatellite(row.satellite);
      else if (flown && !data.planar && event.pointerType === "mouse") showTimes(flown.start - flown.slew - 240, flown.end + 240);
      if (to - from <= 5 && to >= this.left) showMoment(flown?.start ?? this.toSeconds(to));
    });
  }

  draw() {
    const shown = shownSatellites();
    const roomy = shown.length <= 12;
    this.width = this.element.clientWidth;
    const named = shown.length === 1 ? [...shown, ...heardBy[shown[0]].map(({ sender }) => sender)] : shown;
    const band = hearing ? BAND_HEIGHT : 0;
    const letters = Math.min(this.width < 600 ? 10 : 22, extent(named.map((index) => data.satellites[index].name.length))[1]);
    this.left = 24 + 7 * letters;
    let top = AXIS_HEIGHT;
    this.rows = shown.map((satellite) => {
      const strip = roomy ? 26 : 16;
      const row = { satellite, top, strip, height: strip + band + (data.satellites[satellite].flight?.battery.length ? (roomy ? 34 : 14) : 0) };
      top += row.height + 3;
      return row;
    });
    top = this.lanes.layOut(shown, top);
    this.element.setAttribute("height", String(top));
    this.brush.setAttribute("height", String(top));
    const plot = svg("svg", { x: this.left, width: this.width - this.left, height: top, viewBox: `${this.left} 0 ${this.width - this.left} ${top}` });
    plot.append(...this.rows.flatMap((row) => this.drawRow(row)), ...this.lanes.draw());
    const names = this.rows.flatMap(({ satellite, top: y, strip }) => [
      dots([[6, y + strip / 2]], colourOf(satellite), 9),
      svg("text", { class: "name", x: 16, y: y + strip / 2 + 4 }, shorten(data.satellites[satellite].name, letters)),
    ]);
    this.element.replaceChildren(plot, ...this.drawAxis(top), ...names, ...this.lanes.names(letters), this.brush);
    byId("timeline-note").textContent = `${when(filter.from)} to ${when(filter.to)}. Drag to zoom${data.planar ? "" : ", or click an observation"}; the map and the list of observations follow.`
      + (hearing ? " Click one satellite's name to see whom it hears, and zoom in to see the retries." : "");
  }

  /** @param {number} height */
  drawAxis(height) {
    const least = ((filter.to - filter.from) * 70) / (this.width - this.left);
    const step = (data.planar ? undefined : CLOCK_STEPS_SECONDS.find((each) => each >= least)) ?? roundStep(least);
    const origin = data.planar ? 0 : data.startUnixMilliseconds / 1000;
    return multiples(origin + filter.from, origin + filter.to, step).flatMap((tick) => {
      const x = this.toX(tick - origin);
      const label = data.planar ? `${figure(tick)} s`
        : tick % 86400 === 0 ? new Date(1000 * tick).toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC" })
        : new Date(1000 * tick).toISOString().slice(11, step < 60 ? 19 : 16);
      const anchor = x > this.width - 24 ? "end" : "middle";
      return [svg("path", { class: "grid", d: `M${x} ${AXIS_HEIGHT - 5}V${height}`, opacity: 0.6 }), svg("text", { x, y: 12, "text-anchor": anchor }, label)];
    });
  }

  /** Each is at least so many pixels wide. @param {Pair[]} spans @param {number} top @param {number} height @param {string} className */
  bars(spans, top, height, className, least = 0, fill = "") {
    const d = spans.filter(([from, to]) => to >= filter.from && from <= filter.to).map(([from, to]) => {
      const [start, end] = [this.toX(Math.max(from, filter.from)), this.toX(Math.min(to, filter.to))];
      return `M${start.toFixed(1)} ${top}h${Math.max(least, end - start).toFixed(1)}v${height}H${start.toFixed(1)}z`;
    });
    const path = svg("path", { class: className, d: d.join("") });
    path.style.fill = fill;
    return path;
  }

  /** @param {Timeline["rows"][number]} row */
  drawRow({ satellite: index, top, strip, height }) {
    const [satellite, route, colour] = [data.satellites[index], routes[index], colourOf(index)];
    const floor = top + height - 1 - (hearing ? BAND_HEIGHT : 0);
    /** @param {number} wattHours */
    const toY = (wattHours) => floor - (wattHours / satellite.capacityWattHours) * (floor - top - strip - 1);
    const battery = satellite.flight?.battery ?? [];
    return [
      this.bars(satellite.flight?.eclipses ?? [], top, height, "eclipse"),
      this.bars(satellite.blackouts, top, height, "blackout", 1),
      svg("path", { class: "grid", d: `M${this.left} ${top + height + 1.5}H${this.width}` }),
      this.bars(route.map((flown, position) => [data.planar ? route[position - 1]?.end ?? 0 : flown.start - flown.slew, flown.start]), top + strip * 0.3, strip * 0.4, "slew", 0, colour),
      this.bars(route.filter((flown) => !isSpoilt(flown)).map((flown) => [flown.start, flown.end]), top + 2, strip - 4, "observation", data.planar ? 4 : 2, colour),
      dots(route.filter(isConflict).map((flown) => [this.toX(flown.start) + 1, top + 3]), "var(--bad)", 7),
      ...(battery.length ? [
        svg("path", { class: "reserve", d: `M${this.left} ${toY(satellite.reserveWattHours)}H${this.width}` }),
        svg("path", { class: "battery", d: polyline(battery.map(([seconds, charge]) => [this.toX(seconds), toY(Math.max(0, charge))])) }),
      ] : []),
    ];
  }

  /** @param {number} y */
  rowAt(y) {
    return this.rows.find((row) => y >= row.top && y <= row.top + row.height + 3);
  }

  /** @param {Pair} point @returns {Flown | undefined} */
  flownAt([x, y]) {
    const row = this.rowAt(y);
    /** @param {Flown} flown */
    const distance = (flown) => Math.max(this.toX(flown.start - flown.slew) - x, x - this.toX(flown.end), 0);
    return row && x >= this.left ? routes[row.satellite].filter((flown) => distance(flown) < 6).sort((a, b) => distance(a) - distance(b))[0] : undefined;
  }

  /** @param {Pair} point */
  describe(point) {
    const [row, flown, seconds] = [this.rowAt(point[1]), this.flownAt(point), this.toSeconds(point[0])];
    const marked = point[0] < this.left ? [] : this.lanes.describe(point);
    if (marked.length || !row) return marked;
    const { name, flight, blackouts, capacityWattHours, reserveWattHours } = data.satellites[row.satellite];
    if (point[0] < this.left) return [name, count(routes[row.satellite].length, "observation")];
    /** @param {Pair[]} spans */
    const within = (spans) => spans.some(([from, to]) => seconds >= from && seconds <= to);
    const lines = flown ? describeTask(flown.task) : [name, when(seconds)];
    if (!flown && flight) lines.push(`${within(flight.eclipses) ? "In eclipse" : "In sunlight"}${within(blackouts) ? ", in a blackout" : ""}`);
    lines.push(...describeHearing(row.satellite, seconds));
    const next = flight?.battery.findIndex((corner) => corner[0] > seconds) ?? -1;
    if (flight && next > 0) {
      const [[t0, charge0], [t1, charge1]] = [flight.battery[next - 1], flight.battery[next]];
      const charge = charge0 + ((charge1 - charge0) * (seconds - t0)) / (t1 - t0);
      lines.push(`Battery ${figure(charge, 1)} of ${figure(capacityWattHours)} Wh; reserve ${figure(reserveWattHours)} Wh`);
    }

    return lines;
  }
}

