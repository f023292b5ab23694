// The verdict, the figures and the alerts of a flight.

const MOST_PROBLEMS = 50;

/** @param {FlightRecord} record */
function describeFlightProblems(record) {
  const problems = [
    ...(record.logbook?.losses ?? []),
    ...alerts.filter((alert) => alert.problem).map(({ task, satellite, problem }) => `Alert ${data.tasks[task].name} was not raised on ${data.satellites[satellite].name}: ${problem}.`),
    ...record.commands.filter((command) => command.problem).map(({ send, satellite, at, problem }) => `${send} to ${data.satellites[satellite].name} at ${when(at)} had no effect: ${problem}.`),
  ];
  return problems.length > MOST_PROBLEMS ? [...problems.slice(0, MOST_PROBLEMS), `And ${figure(problems.length - MOST_PROBLEMS)} more.`] : problems;
}

/** @param {FlightRecord} record */
function showFlightFigures(record) {
  const done = [...holders.keys()].filter((task) => task < record.plannedTasks).length;
  const delays = alerts.flatMap(({ image, at }) => (image ? [image.start - at] : [])).sort((a, b) => a - b);
  const median = (delays[(delays.length - 1) >> 1] + delays[delays.length >> 1]) / 2;
  const spoilt = routes.flat().filter(isSpoilt);
  const missed = spoilt.filter((flown) => flown.state === "missed").length;
  showFigures([
    ["Value flown", figure(data.score), record.baselineValue === undefined ? "by each task's first clear image" : `${figure(record.baselineValue)} with the ground's allocation unchanged`],
    ["Planned tasks done", figure(done), `${percent(done, record.plannedTasks)} of ${figure(record.plannedTasks)}`],
  ]);
  if (alerts.length) showFigures([["Alerts imaged", `${figure(delays.length)} of ${figure(alerts.length)}`, delays.length ? `after a median of ${minutes(median)}` : ""]]);
  showFigures([
    ["Failed attempts", figure(spoilt.length - missed), `${missed ? `and ${figure(missed)} missed; ` : ""}${figure(retries.length)} tried again`],
    ["Repeats", figure(record.repeats), "clear images of a task already done"],
  ]);
  if (record.logbook) showLogbookFigures(record.logbook);
  else if (!record.asPlanned) showFigures([["On air", bytes(record.bytesOnAir ?? 0), `${figure(record.kilobytesPerSatelliteHour ?? 0, 1)} kB for each satellite and hour`]]);
}

/** @param {(task: number) => void} locate */
function showAlerts(locate) {
  /** Shows the times from its raising to its image, and the cluster as it was raised. @param {Alert} alert */
  const follow = (alert) => {
    const end = alert.image?.start ?? alert.deadline;
    const margin = 60 + Math.max(0, end - alert.at) / 10;
    showTimes(alert.at - margin, Math.max(alert.at, end) + margin);
    showMoment(alert.at);
    locate(alert.task);
  };
  const longest = extent([1, ...alerts.map(({ image, at }) => (image?.start ?? at) - at)])[1];
  /** @param {Alert} alert */
  const delay = (alert) => {
    if (!alert.image) return describeEnd(alert);
    const bar = html("i", "delay");
    bar.style.width = `${(8 * (alert.image.start - alert.at)) / longest}em`;
    return [bar, minutes(alert.image.start - alert.at)];
  };
  /** @type {(rows: Alert[]) => void} */
  const setRows = longTable("alerts", [
    ["Alert", "prose", (alert) => button(() => follow(alert), data.tasks[alert.task].name)],
    ["Raised, UTC", "", ({ at }) => utc(at)],
    ["By", "prose", ({ satellite }) => satelliteCell(satellite)],
    ["Imaged by", "prose", ({ image }) => (image ? satelliteCell(image.satellite) : "–")],
    ["Delay", "prose", delay],
    ["Attempts", "number", ({ task }) => figure(attempts.get(task)?.length ?? 0)],
    ["Value", "number", ({ image, task }) => `${figure(image?.value ?? 0, 2, true)} of ${figure(data.tasks[task].value)}`],
  ], ({ task }) => data.tasks[task].name);
  filter.listeners.push(() => setRows(alerts.filter(({ satellite, image }) => isShown(satellite) || (image && isShown(image.satellite)))));
  byId("alerts-section").hidden = alerts.length === 0;
}

