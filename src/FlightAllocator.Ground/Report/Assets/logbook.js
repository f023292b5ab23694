// What only the satellites' logbooks have: the observations that were dropped, and the events.

const logbook = data.record?.logbook;

/** @param {Logbook} logbook */
function showLogbookFigures({ dropped, events }) {
  showFigures([
    ["Dropped", figure(dropped.length), "given up before any attempt"],
    ["Warnings", figure(events.filter((event) => event.severity !== "information").length), "and errors, in the plan's time"],
  ]);
}

/** @param {Logbook} logbook @param {(task: number) => void} locate */
function showLogbook({ dropped, events }, locate) {
  /** @type {(rows: Dropped[]) => void} */
  const setDropped = longTable("dropped", [
    ["Task", "prose", ({ task }) => button(() => locate(task), data.tasks[task].name)],
    ["Satellite", "prose", ({ satellite }) => satelliteCell(satellite)],
    ["Was to start, UTC", "", ({ at }) => utc(at)],
    ["Cause", "", ({ cause }) => cause],
  ], ({ task }) => data.tasks[task].name);
  /** @type {(rows: LoggedEvent[]) => void} */
  const setEvents = longTable("events", [
    ["Time, UTC", "", ({ at }) => utc(at)],
    ["Satellite", "prose", ({ satellite }) => satelliteCell(satellite)],
    ["Severity", "", ({ severity }) => severity],
    ["Event", "prose", ({ text }) => text],
  ], ({ text }) => text);
  /** @param {{ satellite: number, at: number }} row */
  const isWanted = ({ satellite, at }) => isShown(satellite) && clamp(at, 0, endSeconds) >= filter.from && clamp(at, 0, endSeconds) <= filter.to;
  filter.listeners.push(() => setDropped(dropped.filter(isWanted)), () => setEvents(events.filter(isWanted)));
  byId("dropped-section").hidden = dropped.length === 0;
  byId("events-section").hidden = events.length === 0;
}
