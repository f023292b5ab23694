// What a flight adds to the timeline: who is heard, outages, commands, attempts that came to nothing, retries and alerts.

const BAND_HEIGHT = 7;
const LANE_HEIGHT = 14;
const MOST_RETRY_LINES = 80;

class FlightLanes {
  cursor = svg("path", { class: "cursor" });
  counts = data.satellites.map((_, satellite) => spansByCount(satellite));
  mostHeard = extent([1, ...this.counts.flatMap((spans) => [...spans.keys()])])[1];
  /** With one satellite shown, a lane for each that it hears. @type {{ sender: number, spans: Pair[], top: number }[]} */
  lanes = [];
  /** @type {{ at: Pair, lines: () => string[] }[]} */
  marks = [];
  height = 0;

  /** @param {Timeline} timeline */
  constructor(timeline) {
    this.timeline = timeline;
    moment.listeners.push(() => this.moveCursor());
  }

  /** Places the lanes under the rows, and returns the height of it all. @param {number[]} shown @param {number} top */
  layOut(shown, top) {
    const senders = shown.length === 1 ? heardBy[shown[0]] : [];
    this.lanes = senders.map((heard, index) => ({ ...heard, top: top + 2 + index * LANE_HEIGHT }));
    this.height = top + (senders.length ? 4 + senders.length * LANE_HEIGHT : 0);
    return this.height;
  }

  /** @param {number} letters */
  names(letters) {
    return this.lanes.map(({ sender, top }) => svg("text", { class: "sender", x: 16, y: top + LANE_HEIGHT - 3 }, shorten(data.satellites[sender].name, letters)));
  }

  moveCursor() {
    this.cursor.setAttribute("d", data.record ? `M${this.timeline.toX(moment.seconds).toFixed(1)} ${AXIS_HEIGHT - 5}V${this.height}` : "");
  }

  draw() {
    const { timeline } = this;
    this.marks = [];
    this.moveCursor();
    return [
      ...timeline.rows.flatMap((row) => this.drawRow(row)),
      ...this.lanes.map(({ sender, spans, top }) => timeline.bars(spans, top + 2, LANE_HEIGHT - 4, "lane", 1, colourOf(sender))),
      this.drawRetries(),
      ...this.drawAlerts(),
      this.cursor,
    ];
  }

  /** @param {Timeline["rows"][number]} row */
  drawRow({ satellite, top, strip, height }) {
    const { timeline } = this;
    const band = [...this.counts[satellite]].map(([heard, spans]) => {
      const path = timeline.bars(spans, top + height - BAND_HEIGHT + 1, BAND_HEIGHT - 1, "heard");
      path.setAttribute("opacity", String(0.25 + (0.75 * (heard - 1)) / Math.max(2, this.mostHeard - 1)));
      return path;
    });
    const commands = commandsTo(satellite).map((command) => this.mark([timeline.toX(command.at), top + 4], () => describeCommand(command)));
    return [
      ...band,
      timeline.bars(outagesOf(satellite), top, height, "outage", 1),
      timeline.bars(routes[satellite].filter(isSpoilt).map((flown) => [flown.start, flown.end]), top + strip / 2, strip / 2 - 2, "spoilt", 2),
      dots(commands, "var(--card)", 10, "square"), dots(commands, "var(--ink)", 7, "square command"),
    ];
  }

  /** Only once few are in view, since hundreds would hide all else. */
  drawRetries() {
    const inView = retries.filter((pair) => pair.some(passesFilter));
    const lines = (inView.length <= MOST_RETRY_LINES ? inView : []).map((pair) => this.line(pair.map((flown) => this.pointOf(flown.satellite, flown.start))));
    return svg("path", { class: "retry", d: lines.join("") });
  }

  drawAlerts() {
    /** @type {Record<"raised" | "unanswered" | "imaged", Pair[]>} */
    const points = { raised: [], unanswered: [], imaged: [] };
    const lines = alerts.map((alert) => {
      const [raised, imaged] = [this.pointOf(alert.satellite, alert.at), alert.image && this.pointOf(alert.image.satellite, alert.image.start)];
      const describe = () => describeTask(alert.task);
      if (raised) points[alert.image ? "raised" : "unanswered"].push(this.mark(raised, describe));
      if (imaged) points.imaged.push(this.mark(imaged, describe));
      return this.line([raised, imaged]);
    });
    /** @param {Pair[]} corners @param {string} className */
    const triangles = (corners, className) => svg("path", { class: className, d: corners.map(([x, y]) => `M${x.toFixed(1)} ${y - 5}l5.5 10h-11z`).join("") });
    return [
      svg("path", { class: "answer", d: lines.join("") }),
      triangles(points.unanswered, "unanswered"), triangles(points.raised, "raised"),
      dots(points.imaged, "var(--card)", 12), dots(points.imaged, "var(--alert)", 9, "imaged"),
    ];
  }

  /** Nothing if the satellite is not shown. @param {number} satellite @param {number} seconds @returns {Pair | undefined} */
  pointOf(satellite, seconds) {
    const row = this.timeline.rows.find((each) => each.satellite === satellite);
    return row && [this.timeline.toX(seconds), row.top + row.strip / 2];
  }

  /** @param {(Pair | undefined)[]} ends */
  line([from, to]) {
    return from && to ? polyline([from, to]) : "";
  }

  /** @param {Pair} at @param {() => string[]} lines */
  mark(at, lines) {
    this.marks.push({ at, lines });
    return at;
  }

  /** @param {Pair} point */
  describe([x, y]) {
    const lane = this.lanes.find(({ top }) => y >= top && y < top + LANE_HEIGHT);
    const span = lane?.spans.find((each) => covers([each], this.timeline.toSeconds(x)));
    if (lane && span) return [`Hears ${data.satellites[lane.sender].name}`, `For ${minutes(span[1] - span[0])}, from ${when(span[0])}`];
    return nearestLines(this.marks, [x, y], 7);
  }
}

