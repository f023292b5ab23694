function showVerdict() {
  const unread = [...data.satellites.keys()].filter((index) => data.satellites[index].view === undefined);
  const badge = !data.agreed ? "Not agreed" : data.conflicts ? "Agreed, with conflicts" : unread.length ? "Partly read" : "Agreed";
  document.title = `${data.name}: ${badge.toLowerCase()}`;
  byId("name").append(data.name);
  byId("span").append(data.planar ? "Planar model" : `${figure(data.durationSeconds / 3600)} h from ${when(0)}`);
  byId("verdict").append(data.verdict);
  showBadge(badge, badge === "Agreed");
  const losses = data.satellites.flatMap(({ name, loss }) =>
    (loss ? [`${name} failed holding ${count(loss.abandoned, "task")}; the survivors took over ${figure(loss.takenOver)}.`] : []));
  const problems = [...data.differences, ...losses, ...(unread.length ? [`No schedule was fetched from ${listNames(unread)}.`] : [])];
  byId("problems").append(...problems.map((problem) => html("li", "", problem)));
}

function showKeyFigures() {
  const assigned = data.tasks.length - data.unassigned.length;
  const added = holders.size - assigned;
  const unreached = data.unassigned.filter((entry) => !data.reasons[entry.causes[0].reason].reachable).length;
  showFigures([
    ["Tasks assigned", figure(assigned), `${percent(assigned, data.tasks.length)} of ${figure(data.tasks.length)}${added ? `, and ${figure(added)} added after the plan` : ""}`],
    ["Unassigned", figure(data.unassigned.length), `${figure(unreached)} of them out of reach`],
    ["Score", figure(data.score), data.conflicts ? "counts each conflict more than once" : `of a total value of ${figure(sum(data.tasks.map((task) => task.value)))}`],
    ["Conflicts", figure(data.conflicts), "tasks held twice or more"],
  ]);
  const last = data.progress.at(-1);
  if (last) {
    showFigures([
      [data.agreed ? "Agreed after" : "Gave up after", `${figure(last.seconds, 1)} s`, `among ${count(data.satellites.filter((satellite) => !satellite.loss).length, "satellite")}`],
      ["On air", bytes(last.bytesOnAir), `${bytes(Math.round(last.bytesOnAir / data.satellites.length))} a satellite`],
    ]);
  }
}

function showAuction() {
  if (data.progress.length === 0) {
    byId("auction").replaceChildren(html("p", "note", "The auction was not watched, so its convergence and airtime are not known."));
    return;
  }

  if (data.auction) {
    const { score, seconds, bytesOnAir } = data.auction;
    byId("refinement").append(`The auction alone scored ${figure(score)}, after ${figure(seconds, 1)} s and ${bytes(bytesOnAir)}.`);
  }

  /** @param {string} name @param {number} colour @param {(sample: Sample) => number} read @returns {Series} */
  const series = (name, colour, read) => ({ name, colour: PALETTE[colour], points: data.progress.map((sample) => [sample.seconds, read(sample)]) });
  const axes = { x: "Seconds into the auction", height: 200 };
  lineChart("convergence", [series("Different views", 1, (sample) => sample.views), series("Satellites agreed", 2, (sample) => sample.agreedSatellites)], { ...axes, y: "Count", whole: true });
  lineChart("airtime", [series("Sent by all satellites, kB", 0, (sample) => sample.bytesOnAir / 1000)], { ...axes, y: "kB on air" });
}

function showKeys() {
  const hasBattery = data.satellites.some((satellite) => satellite.flight?.battery.length);
  showKey("map-key", [
    ["start", "start", data.planar],
    ["", "assigned", true],
    ["open", "in reach, not taken", data.reasons.some((reason) => reason.reachable)],
    ["unreached", "out of reach", data.reasons.some((reason) => !reason.reachable)],
    ["conflict", "conflict", data.conflicts > 0],
  ]);
  showKey("timeline-key", [
    ["observation", data.planar ? "arrival" : "observation", true],
    ["slew", data.planar ? "travel" : "slew", true],
    ["eclipse", "eclipse", !data.planar],
    ["clash", "conflict", data.conflicts > 0],
    ["blackout", "blackout", data.satellites.some((satellite) => satellite.blackouts.length)],
    ["battery", "battery", hasBattery],
    ["reserve", "reserve", hasBattery],
  ]);
  const cut = data.trackedSeconds < data.durationSeconds ? ` Ground tracks cover only the first ${figure(data.trackedSeconds / 3600, 0)} h.` : "";
  byId("map-title").textContent = data.planar ? "Routes" : "Map";
  byId("map-note").append(`Click a satellite's name to filter. Drag to move; double-click, or Ctrl and scroll, to zoom.${cut}`);
  byId("credit").hidden = data.planar;
}

showVerdict();
showKeyFigures();
showKeys();
showFilter();
const targetMap = new TargetMap();
new Timeline();
showAuction();
showSatelliteTable();
showUnassigned((task) => targetMap.pick(task));
showObservations((task) => targetMap.pick(task));
showTimes(0, endSeconds);
