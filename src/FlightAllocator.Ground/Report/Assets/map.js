// The map, or the plane. Land and tracks are drawn in degrees and moved by one transform; marks are drawn in pixels.

const LAND_UNITS_PER_DEGREE = 20;
const TYPICAL_ORBIT_SECONDS = 5800;
const MOST_LABELS = 50;

class TargetMap {
  element = byId("map");
  world = svg("g", {});
  tracks = svg("g", {});
  grid = svg("g", {});
  marks = svg("g", {});
  cluster = new ClusterLayer(this);
  /** The view's centre, and its width in degrees or km. */
  view = { x: 0, y: 0, span: 360 };
  width = 1;
  height = 1;
  /** The tasks that are drawn, with their pixels. @type {{ task: number, at: Pair }[]} */
  drawn = [];
  /** @type {number | undefined} */
  picked;

  constructor() {
    const land = svg("path", { class: "land", d: (data.land ?? []).join(""), transform: `scale(${1 / LAND_UNITS_PER_DEGREE})` });
    this.world.append(land, this.tracks);
    this.element.append(this.world, this.grid, this.marks, this.cluster.element);
    this.measure();
    this.view = this.home();
    onWidth(this.element, () => (this.measure(), this.draw()));
    filter.listeners.push(() => (this.drawTracks(), this.draw()));
    onHover(this.element, (point) => this.describe(point));
    this.listen();
    showTools("map-tools", [
      ["+", "Zoom in", () => this.zoom(0.5)],
      ["−", "Zoom out", () => this.zoom(2)],
      ["Fit", "Show every target", () => ((this.view = this.home()), this.draw())],
    ]);
  }

  get scale() {
    return this.width / this.view.span;
  }

  measure() {
    this.width = this.element.clientWidth;
    this.height = Math.round(data.planar ? Math.min(this.width, 520) : this.width / 2);
    this.element.setAttribute("height", String(this.height));
  }

  home() {
    const places = [...data.tasks, ...data.added, ...(data.planar ? data.satellites : [])];
    const [[west, east], [south, north]] = [extent(places.map((place) => place.x)), extent(places.map((place) => place.y))];
    const span = 1.2 * Math.max(east - west, ((north - south) * this.width) / this.height);
    return !places.length || data.record || (!data.planar && span > 240) ? { x: 0, y: 0, span: 360 }
      : { x: (west + east) / 2, y: (south + north) / 2, span: data.planar ? span || 10 : Math.max(span, 12) };
  }

  /** @param {{ x: number, y: number }} place @returns {Pair} */
  toPixels({ x, y }) {
    return [this.width / 2 + (x - this.view.x) * this.scale, this.height / 2 - (y - this.view.y) * this.scale];
  }

  /** Keeps the place under a pixel where it is. @param {number} factor @param {Pair} about */
  zoom(factor, about = [this.width / 2, this.height / 2]) {
    const [before, home] = [this.scale, this.home().span];
    this.view.span = data.planar ? clamp(this.view.span * factor, home / 1000, home * 4) : clamp(this.view.span * factor, 0.5, 360);
    this.view.x += (about[0] - this.width / 2) * (1 / before - 1 / this.scale);
    this.view.y -= (about[1] - this.height / 2) * (1 / before - 1 / this.scale);
    this.draw();
  }

  /** @param {number} task @param {number} span The widest that the view may then be. */
  pick(task, span = data.planar ? Infinity : 60) {
    this.picked = task;
    this.view = { x: targetOf(task).x, y: targetOf(task).y, span: Math.min(this.view.span, span) };
    this.draw();
    this.element.scrollIntoView({ block: "center" });
  }

  listen() {
    const map = this.element;
    map.addEventListener("dblclick", (event) => this.zoom(0.5, pointIn(map, event)));
    map.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.exp(clamp(event.deltaY, -40, 40) / 100), pointIn(map, event));
    }, { passive: false });
    /** @type {Pair} */
    let last = [0, 0];
    map.addEventListener("pointerdown", (event) => ((last = pointIn(map, event)), map.setPointerCapture(event.pointerId)));
    map.addEventListener("pointermove", (event) => {
      if (!map.hasPointerCapture(event.pointerId)) return;
      const point = pointIn(map, event);
      this.view.x -= (point[0] - last[0]) / this.scale;
      this.view.y += (point[1] - last[1]) / this.scale;
      last = point;
      this.draw();
    });
  }

  drawTracks() {
    const shown = data.planar ? [] : shownSatellites();
    this.tracks.replaceChildren(...shown.map((index) => {
      const { flight } = data.satellites[index];
      const d = flight ? groundTrack(flight, filter.from, filter.to).map(polyline).join("") : "";
      return svg("path", { class: "track", d, stroke: colourOf(index) });
    }));
  }

  draw() {
    const { view } = this;
    if (!data.planar) {
      const spare = 180 - view.span / 2;
      [view.x, view.y] = [clamp(view.x, -spare, spare), clamp(view.y, -spare / 2, spare / 2)];
    }

    // Once zoomed in, a finger moves the map; before that, it scrolls the page.
    this.element.style.touchAction = view.span < this.home().span ? "none" : "";
    this.world.setAttribute("transform", `translate(${this.toPixels({ x: 0, y: 0 }).join(" ")}) scale(${this.scale} ${-this.scale})`);

    // The closer the tracks lie on the screen, the fainter each is. In a flight they also give way to the links.
    const orbits = (shownSatellites().length * (filter.to - filter.from)) / TYPICAL_ORBIT_SECONDS;
    this.tracks.setAttribute("stroke-opacity", String(clamp(Math.sqrt(this.scale / orbits) * (data.record ? 0.45 : 0.9), 0.03, 0.8)));
    this.drawGrid();
    this.drawMarks();
    this.cluster.draw();
  }

  drawGrid() {
    const { x, y, span } = this.view;
    const least = 70 / this.scale;
    const step = data.planar || least <= 10 ? roundStep(least) : least <= 30 ? 30 : 60;
    const tall = this.height / this.scale;
    /** @param {number} value @param {string} signs */
    const label = (value, signs) => (data.planar ? `${figure(value)} km` : `${figure(Math.abs(value))}°${value ? signs[+(value < 0)] : ""}`);
    this.grid.replaceChildren(
      ...multiples(x - span / 2 + 30 / this.scale, x + span / 2 - 30 / this.scale, step).flatMap((value) => {
        const [at] = this.toPixels({ x: value, y });
        return [svg("path", { class: "grid", d: `M${at} 0V${this.height}` }), svg("text", { x: at + 3, y: this.height - 4 }, label(value, "EW"))];
      }),
      ...multiples(y - tall / 2 + 14 / this.scale, y + tall / 2 - 14 / this.scale, step).flatMap((value) => {
        const [, at] = this.toPixels({ x, y: value });
        return [svg("path", { class: "grid", d: `M0 ${at}H${this.width}` }), svg("text", { x: 4, y: at - 3 }, label(value, "NS"))];
      }));
  }

  drawMarks() {
    this.drawn = [];
    /** @param {{ task: number }[]} entries */
    const place = (entries) => entries.flatMap(({ task }) => {
      const at = targetOf(task) && this.toPixels(targetOf(task));
      if (!at || at[0] < -5 || at[1] < -5 || at[0] > this.width + 5 || at[1] > this.height + 5) return [];
      this.drawn.push({ task, at });
      return [at];
    });
    const open = data.unassigned.filter(concernsShown);
    const [unreached, crowdedOut] = [false, true].map((reachable) => place(open.filter((entry) => data.reasons[entry.causes[0].reason].reachable === reachable)));
    const flown = routes.map((route) => place(route.filter((each) => passesFilter(each) && !isSpoilt(each))));
    /** @param {number} marks */
    const sizeFor = (marks) => clamp(this.width / 5.5 / Math.sqrt(marks || 1), 2.5, this.width < 600 ? 7 : 9);
    const [size, openSize] = [sizeFor(flown.flat().length), sizeFor(this.drawn.length)];
    const conflicts = place(routes.flat().filter((each) => passesFilter(each) && isConflict(each)));
    const picked = this.picked === undefined ? [] : [this.toPixels(targetOf(this.picked))];
    this.marks.replaceChildren(
      ...this.labels(),
      ...(data.planar ? shownSatellites().flatMap((satellite) => this.planarRoute(satellite)) : []),
      dots(picked, "var(--ink)", size + 14), dots(picked, "var(--card)", size + 10),
      svg("g", { opacity: clamp(openSize / 9, 0.45, 1) },
        dots(unreached, "var(--quiet)", openSize * 0.55, "square"),
        dots(crowdedOut, "var(--quiet)", openSize), dots(crowdedOut, "var(--card)", openSize * 0.6)),
      dots(conflicts, "var(--bad)", size + 8), dots(conflicts, "var(--card)", size + 4),
      dots(flown.flat(), "var(--card)", size * 1.3),
      ...flown.map((points, satellite) => dots(points, colourOf(satellite), size, "flown")));
  }

  /** @param {number} satellite */
  planarRoute(satellite) {
    const stops = [data.satellites[satellite], ...routes[satellite].flatMap((flown) => targetOf(flown.task) ?? [])].map((stop) => this.toPixels(stop));
    return [svg("path", { class: "series", stroke: colourOf(satellite), "stroke-opacity": 0.6, d: polyline(stops) }), dots([stops[0]], colourOf(satellite), 10, "square")];
  }

  /** Names, once few targets are in view. */
  labels() {
    const few = this.drawn.length <= MOST_LABELS * (this.width / 1000);
    const named = [
      ...this.drawn.filter(({ task }) => task === this.picked).concat(few ? this.drawn : []).map(({ task, at }) => ({ name: targetOf(task).name, at })),
      ...(data.planar && few ? shownSatellites() : []).map((index) => ({ name: data.satellites[index].name, at: this.toPixels(data.satellites[index]) })),
    ];
    return this.placeNames(named, -7);
  }

  /** Each only where it covers no other, and to the left of its mark near the right edge. @param {{ name: string, at: Pair }[]} named @param {number} drop */
  placeNames(named, drop) {
    /** @type {{ left: number, right: number, y: number }[]} */
    const taken = [];
    return named.flatMap(({ name, at: [x, y] }) => {
      const text = shorten(name, 24);
      const width = 14 + 6.5 * text.length;
      const flipped = x + width > this.width;
      const box = flipped ? { left: x - width, right: x, y } : { left: x, right: x + width, y };
      if (taken.some((other) => Math.abs(other.y - y) < 12 && other.left < box.right && box.left < other.right)) return [];
      taken.push(box);
      return [svg("text", { class: "place", x: x + (flipped ? -9 : 9), y: y + drop, "text-anchor": flipped ? "end" : "start" }, text)];
    });
  }

  /** @param {Pair} point */
  describe(point) {
    const starts = (data.planar ? shownSatellites() : []).map((index) => ({
      at: this.toPixels(data.satellites[index]),
      lines: () => [data.satellites[index].name, `Starts here, and flies ${count(routes[index].length, "task")}`],
    }));
    const targets = this.drawn.map(({ task, at }) => ({ at, lines: () => describeTask(task) }));
    const satellite = nearestLines(this.cluster.marks(), point, 8);
    return satellite.length ? satellite : nearestLines([...starts, ...targets], point, 12);
  }
}

