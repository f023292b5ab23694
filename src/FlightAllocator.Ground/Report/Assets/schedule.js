/** @param {number[]} unread @returns {[text: string, good: boolean]} */
function chooseBadge(unread) {
  if (data.record?.asPlanned) return ["Flown as planned", true];
  if (logbook && (unread.length || logbook.losses.length)) return ["Flown, partly known", false];
  if (data.record) return data.conflicts ? ["Flown, with repeats", false] : ["Flown", true];
  if (!data.agreed) return ["Not agreed", false];
  if (data.conflicts) return ["Agreed, with conflicts", false];
  return unread.length ? ["Partly read", false] : ["Agreed", true];
}

function showVerdict() {
  const unread = [...data.satellites.keys()].filter((index) => data.satellites[index].view === undefined);
  const [badge, good] = chooseBadge(unread);
  document.title = `${data.name}: ${badge.toLowerCase()}`;
  byId("name").append(data.name);
  byId("span").append(data.planar ? "Planar model" : `${figure(data.durationSeconds / 3600)} h from ${when(0)}`);
  byId("verdict").append(data.verdict);
  showBadge(badge, good);
  const losses = data.satellites.flatMap(({ name, loss }) =>
    (loss ? [`${name} failed holding ${count(loss.abandoned, "task")}; the survivors took over ${figure(loss.takenOver)}.`] : []));
  const problems = [...data.differences, ...losses, ...(unread.length ? [`No ${logbook ? "logbook" : "schedule"} was fetched from ${listNames(unread)}.`] : [])];
  if (data.record) {
    byId("kind").textContent = logbook ? `FlightAllocator flight, as logged under ${logbook.plans.length > 1 ? "plans" : "plan"} ${logbook.plans.join(", ")}` : "FlightAllocator flight";
    problems.push(...describeFlightProblems(data.record));
  }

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
  byId("auction").hidden = !!data.record?.asPlanned || !!logbook;
  if (data.progress.length === 0) {
    byId("auction").replaceChildren(html("p", "note", "The auction was not watched, so its convergence and airtime are not known."));
    return;
  }

  if (data.auction) {
    const { score, seconds, bytesOnAir } = data.auction;
    byId("refinement").append(`The auction alone scored ${figure(score)}, after ${figure(seconds, 1)} s and ${bytes(bytesOnAir)}.`);
  }

  const [unit, x] = data.record ? [3600, "Hours since the uplink"] : [1, "Seconds into the auction"];
  /** @param {string} name @param {number} colour @param {(sample: Sample) => number} read @returns {Series} */
  const series = (name, colour, read) => ({ name, colour: PALETTE[colour], points: data.progress.map((sample) => [sample.seconds / unit, read(sample)]) });
  const axes = { x, height: 200 };
  lineChart("convergence", [series("Different views", 1, (sample) => sample.views), series("Satellites agreed", 2, (sample) => sample.agreedSatellites)], { ...axes, y: "Count", whole: true });
  lineChart("airtime", [series("Sent by all satellites, kB", 0, (sample) => sample.bytesOnAir / 1000)], { ...axes, y: "kB on air" });
}

function showKeys() {
  const hasBattery = data.satellites.some((satellite) => satellite.flight?.battery.length);
  showKey("map-key", [
    ["start", "start", data.planar],
    ["", data.record ? "done" : "assigned", true],
    ["open", data.record ? "in reach, not done" : "in reach, not taken", data.reasons.some((reason) => reason.reachable)],
    ["unreached", "out of reach", data.reasons.some((reason) => !reason.reachable)],
    ["conflict", WORDS.conflict, data.conflicts > 0],
    ["satellite", "satellite", !!data.record],
    ["link", "link", !!hearing],
    ["waiting", "waiting alert", !!hearing && alerts.length > 0],
  ]);
  showKey("timeline-key", [
    ["observation", data.planar ? "arrival" : "observation", true],
    ["slew", data.planar ? "travel" : "slew", true],
    ["eclipse", "eclipse", !data.planar],
    ["clash", WORDS.conflict, data.conflicts > 0],
    ["spoilt", "failed or missed", routes.flat().some(isSpoilt)],
    ["retry", "retry", retries.length > 0],
    ["raised", "alert", alerts.some((alert) => alert.image)],
    ["imaged", "its image", alerts.some((alert) => alert.image)],
    ["unanswered", "alert with no image", alerts.some((alert) => !alert.image)],
    ["heard", "hears others; darker, more", !!hearing],
    ["outage", "no power", !!data.record?.outages.length],
    ["command", "command", !!data.record?.commands.length],
    ["blackout", "blackout", data.satellites.some((satellite) => satellite.blackouts.length)],
    ["battery", "battery", hasBattery],
    ["reserve", "reserve", hasBattery],
  ]);
  const cut = data.trackedSeconds < data.durationSeconds ? ` Ground tracks cover only the first ${figure(data.trackedSeconds / 3600, 0)} h.` : "";
  const linksCut = hearing && hearing.endSeconds < data.durationSeconds ? ` Links cover only the first ${figure(hearing.endSeconds / 3600, 1)} h.` : "";
  const links = hearing ? ` Links are sampled every ${figure(hearing.stepSeconds)} s.${linksCut}` : "";
  byId("map-title").textContent = data.planar ? "Routes" : "Map";
  byId("map-note").append(`Click a satellite's name to filter. Drag to move; double-click, or Ctrl and scroll, to zoom.${cut}${links}`);
  byId("credit").hidden = data.planar;
}

showVerdict();
if (data.record) showFlightFigures(data.record);
else showKeyFigures();
showKeys();
showFilter();
const targetMap = new TargetMap();
new Timeline();
if (data.record) showSlider();
showAlerts((task) => targetMap.pick(task, Infinity));
showAuction();
showSatelliteTable();
showUnassigned((task) => targetMap.pick(task));
showObservations((task) => targetMap.pick(task));
if (logbook) showLogbook(logbook, (task) => targetMap.pick(task));
showTimes(0, endSeconds);
