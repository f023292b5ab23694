// The satellites, their links and the waiting alerts on the map, at the moment that the slider chooses.

const PLAY_MILLISECONDS = 60_000;
const MOST_SATELLITE_LABELS = 20;
const LINK_PIECES = 12;

class ClusterLayer {
  element = svg("g", {});
  /** The satellites that are drawn, with their pixels. @type {{ satellite: number, at: Pair }[]} */
  drawn = [];

  /** @param {TargetMap} map */
  constructor(map) {
    this.map = map;
    moment.listeners.push(() => this.draw());
  }

  draw() {
    if (!data.record) return;
    const { seconds } = moment;
    const places = data.satellites.map(({ flight }) => (flight?.track.length && seconds <= flight.trackEndSeconds ? beneath(flight, seconds) : undefined));
    const links = data.satellites.flatMap((_, receiver) => sendersAt(receiver, seconds).map((sender) => [sender, receiver])).filter((ends) => ends.some(isShown));
    const linked = new Set(links.flat());
    this.drawn = places.flatMap((place, satellite) => (place && (isShown(satellite) || linked.has(satellite)) ? [{ satellite, at: this.toPixels(place) }] : []));
    const waiting = alerts.filter((alert) => isWaiting(alert, seconds)).map(({ task }) => this.map.toPixels(data.tasks[task]));
    const named = this.drawn.length <= MOST_SATELLITE_LABELS * (this.map.scale / 3) ? this.drawn : [];
    this.element.replaceChildren(
      this.links(links, places),
      dots(waiting, "var(--alert)", 15, "waiting"), dots(waiting, "var(--card)", 8), dots(waiting, "var(--alert)", 4),
      ...this.drawn.flatMap((each) => this.satellite(each)),
      ...this.map.placeNames(named.map(({ satellite, at }) => ({ name: data.satellites[satellite].name, at })), 17));
  }

  /** @param {Pair} place */
  toPixels([x, y]) {
    return this.map.toPixels({ x, y });
  }

  /** Along great circles, and each once although it works both ways. @param {number[][]} links @param {(Pair | undefined)[]} places */
  links(links, places) {
    const pairs = new Map(links.map(([a, b]) => [Math.min(a, b) * places.length + Math.max(a, b), [places[a], places[b]]]));
    const lines = [...pairs.values()].flatMap(([from, to]) => (from && to ? splitAtEdges(sampleCurve((share) => between(from, to, share), multiples(0, 1, 1 / LINK_PIECES), 1e-3)) : []));
    const d = lines.map((line) => polyline(line.map((place) => this.toPixels(place)))).join("");
    return svg("path", { class: "link", d, "stroke-opacity": clamp(6 / Math.sqrt(pairs.size), 0.15, 0.8) });
  }

  /** @param {ClusterLayer["drawn"][number]} mark */
  satellite({ satellite, at }) {
    const colour = covers(outagesOf(satellite), moment.seconds) ? "var(--card)" : colourOf(satellite);
    const size = this.map.width < 600 || this.drawn.length > 50 ? 7 : 11;
    return [dots([at], "var(--ink)", size + 3, "square"), dots([at], colour, size, "square satellite")];
  }

  /** What can be hovered over. */
  marks() {
    return this.drawn.map(({ satellite, at }) => ({ at, lines: () => [data.satellites[satellite].name, when(moment.seconds), ...describeHearing(satellite, moment.seconds)] }));
  }
}

/** The slider spans the times that the timeline shows, and playing them takes a minute. */
function showSlider() {
  const slider = /** @type {HTMLInputElement} */ (byId("moment"));
  const play = byId("play");
  let frame = 0;
  const stop = () => {
    cancelAnimationFrame(frame);
    frame = 0;
    play.textContent = "Play";
  };
  /** @param {number} last */
  const advance = (last) => (frame = requestAnimationFrame((now) => {
    showMoment(moment.seconds + (Math.max(0, now - last) / PLAY_MILLISECONDS) * (filter.to - filter.from));
    if (moment.seconds < filter.to) advance(now);
    else stop();
  }));
  play.addEventListener("click", () => {
    if (frame) return stop();
    if (moment.seconds >= filter.to) showMoment(filter.from);
    play.textContent = "Pause";
    advance(performance.now());
  });
  slider.addEventListener("input", () => showMoment(slider.valueAsNumber));
  filter.listeners.push(() => {
    Object.assign(slider, { min: Math.floor(filter.from), max: Math.ceil(filter.to) });
    showMoment(moment.seconds);
  });
  moment.listeners.push(() => {
    slider.valueAsNumber = moment.seconds;
    slider.ariaValueText = when(moment.seconds);
    byId("moment-text").textContent = when(moment.seconds);
  });
  byId("slider").hidden = false;
}

