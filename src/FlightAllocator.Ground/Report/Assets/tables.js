/** @param {number} satellite */
const satelliteCell = (satellite) => [swatch(colourOf(satellite)), data.satellites[satellite].name];

function showSatelliteTable() {
  const all = data.satellites;
  /** @param {Satellite} satellite */
  const lowestCharge = ({ flight, capacityWattHours }) =>
    (flight?.battery.length ? percent(extent(flight.battery.map((corner) => corner[1]))[0], capacityWattHours) : "–");
  /** @param {Satellite} satellite */
  const stored = ({ storedMegabytes, storageMegabytes }) => `${figure(storedMegabytes)}${storageMegabytes === undefined ? "" : ` of ${figure(storageMegabytes)}`}`;
  /** @param {number} index @param {string} text */
  const ifRead = (index, text) => (all[index].view === undefined ? "–" : text);
  /** @param {number} index */
  const spoilt = (index) => routes[index].filter(isSpoilt).length;
  /** The share of the time in which it hears nobody. @param {number} index */
  const alone = (index) => {
    const whole = hearing?.endSeconds ?? 0;
    return percent(whole - sum([...spansByCount(index).values()].flat().map(([from, to]) => to - from)), whole);
  };
  /** @param {boolean} shown @param {Column<number>} column */
  const optional = (shown, column) => (shown ? [column] : []);
  const setRows = longTable("satellites", [
    ["Satellite", "prose", satelliteCell],
    ["State", "", (index) => all[index].state],
    ...optional(!data.agreed && !data.record, ["View", "", (index) => all[index].view ?? "–"]),
    ["Tasks", "number", (index) => ifRead(index, `${figure(routes[index].length - spoilt(index))} of ${figure(all[index].bundleLimit)}`)],
    ...optional(!!data.record, ["Failed or missed", "number", (index) => figure(spoilt(index))]),
    ...optional(!!hearing, ["Alone", "number", alone]),
    ["Score", "number", (index) => ifRead(index, figure(sum(routes[index].map((flown) => flown.score)), 2, true))],
    ...optional(all.some((each) => each.capacityWattHours > 0), ["Lowest battery", "number", (index) => lowestCharge(all[index])]),
    ...optional(all.some((each) => each.storedMegabytes > 0), ["Stored, MB", "number", (index) => ifRead(index, stored(all[index]))]),
    ...optional(all.some((each) => each.sentBytes !== undefined), ["Bytes sent", "number", (index) => figure(all[index].sentBytes ?? 0)]),
  ], (index) => all[index].name);
  filter.listeners.push(() => setRows(shownSatellites()));
}

/** @param {(task: number) => void} locate */
function showUnassigned(locate) {
  /** @type {number | undefined} */
  let chosen;
  const byValue = [...data.unassigned].sort((a, b) => data.tasks[b.task].value - data.tasks[a.task].value);
  /** @type {(rows: Unassigned[]) => void} */
  const setRows = longTable("unassigned", [
    ["Task", "prose", ({ task }) => button(() => locate(task), data.tasks[task].name)],
    ["Value", "number", ({ task }) => figure(data.tasks[task].value)],
    ["Why", "prose", (entry) => describeCauses(entry).map((line) => html("div", "", line))],
    ["Place", "", ({ task }) => where(data.tasks[task])],
  ], ({ task }) => data.tasks[task].name);

  /** With a filter, only the chosen satellites' reasons count. @param {Unassigned} entry @returns {Unassigned} */
  const narrow = (entry) => (filter.satellites.size === 0 ? entry : {
    task: entry.task,
    causes: entry.causes.map((cause) => ({ ...cause, satellites: cause.satellites.filter(isShown) })).filter((cause) => cause.satellites.length),
  });
  const draw = () => {
    const rows = byValue.filter(concernsShown).map(narrow);
    const groups = data.reasons.map((reason, index) => ({ ...reason, index, rows: rows.filter((entry) => entry.causes.some((cause) => cause.reason === index)) }))
      .filter((group) => group.rows.length).sort((a, b) => b.rows.length - a.rows.length);
    byId("unassigned-title").textContent = `${WORDS.openTasks}: ${figure(rows.length)}${filter.satellites.size ? " within these satellites' reach" : ""}`;
    byId("reasons").replaceChildren(...groups.map((group) => Object.assign(
      button(() => ((chosen = chosen === group.index ? undefined : group.index), draw()), html("b", "", `${group.title}: ${figure(group.rows.length)}`), html("small", "quiet", group.text)),
      { ariaPressed: String(chosen === group.index) })));
    byId("reasons-note").hidden = !rows.some((entry) => entry.causes.length > 1);
    setRows(groups.find((group) => group.index === chosen)?.rows ?? rows);
  };
  filter.listeners.push(draw);
}

/** @param {(task: number) => void} locate */
function showObservations(locate) {
  const inOrder = routes.flat().sort((a, b) => a.start - b.start);
  /** @type {Column<Flown>[]} */
  const timing = data.planar ? [["Reached after, s", "number", (flown) => figure(flown.start, 2, true)]] : [
    ["Start, UTC", "", (flown) => utc(flown.start)],
    ["Length, s", "number", (flown) => figure(flown.end - flown.start)],
    ["Slew, s", "number", (flown) => flown.slew.toFixed(1)],
  ];
  /** @type {Column<Flown>[]} */
  const cause = logbook ? [["Cause", "", (flown) => flown.cause ?? ""]] : [];
  const retried = new Set(retries.map((pair) => pair[1]));
  /** @param {Flown} flown */
  const remark = (flown) => {
    if (isConflict(flown)) return ` (${WORDS.conflict})`;
    return retried.has(flown) ? " (retry)" : "";
  };
  const setRows = longTable("observations", [
    ["Task", "prose", (flown) => [targetOf(flown.task) ? button(() => locate(flown.task), flown.name) : flown.name, remark(flown)]],
    ["Satellite", "prose", (flown) => satelliteCell(flown.satellite)],
    ...timing,
    ["State", "", (flown) => flown.state],
    ...cause,
    ["Score", "number", (flown) => figure(flown.score, 2, true)],
  ], (flown) => flown.name);
  filter.listeners.push(() => setRows(inOrder.filter(passesFilter)));
}

