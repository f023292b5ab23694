// The schedule, the words for its parts, and the choice of satellites and times that every panel follows.

/** @typedef {Observation & { satellite: number, slew: number }} Flown */

/** @type {Schedule} */
const data = JSON.parse(byId("data").textContent ?? "");

const addedByTask = new Map(data.added.map((place) => [place.task, place]));

/** Nothing, for an added task whose place is not known. @param {number} task @returns {{ name: string, x: number, y: number }} */
const targetOf = (task) => data.tasks[task] ?? addedByTask.get(task);

/** @type {Flown[][]} */
const routes = data.satellites.map((satellite, index) =>
  satellite.observations.map((observation, position) => ({ ...observation, satellite: index, slew: satellite.flight?.slewSeconds[position] ?? 0 })));

/** An attempt that came to nothing. @param {Flown} flown */
const isSpoilt = (flown) => flown.state === "failed" || flown.state === "missed";

/** Each task's observations, the earliest first. @param {Flown[]} observations */
function byTask(observations) {
  /** @type {Map<number, Flown[]>} */
  const groups = new Map();
  for (const flown of observations.sort((a, b) => a.start - b.start)) groups.set(flown.task, [...(groups.get(flown.task) ?? []), flown]);
  return groups;
}

const attempts = byTask(routes.flat());

/** Who holds each task: more than one is a conflict. */
const holders = byTask(routes.flat().filter((flown) => !isSpoilt(flown)));

/** What the page calls a task that is held twice, and one that nobody holds. */
const WORDS = data.record ? { conflict: "repeat", open: "Not done", openTasks: "Tasks not done" } : { conflict: "conflict", open: "Unassigned", openTasks: "Unassigned tasks" };

const unassignedByTask = new Map(data.unassigned.map((entry) => [entry.task, entry]));
const endSeconds = data.planar ? 1.03 * extent([1, ...routes.flat().map((flown) => flown.end)])[1] : data.durationSeconds;

const filter = {
  /** Empty for all. @type {Set<number>} */
  satellites: new Set(),
  from: 0,
  to: endSeconds,
  /** @type {(() => void)[]} */
  listeners: [],
};

/** @param {number} satellite */
const isShown = (satellite) => filter.satellites.size === 0 || filter.satellites.has(satellite);

/** @param {Flown} flown */
const passesFilter = (flown) => isShown(flown.satellite) && flown.end >= filter.from && flown.start <= filter.to;

/** A task that is in no schedule belongs to the satellites that can reach it. @param {Unassigned} entry */
const concernsShown = (entry) => filter.satellites.size === 0 || entry.causes.some((cause) => cause.satellites.some(isShown));

const shownSatellites = () => [...data.satellites.keys()].filter(isShown);

/** @param {Flown} flown */
function isConflict(flown) {
  const held = holders.get(flown.task) ?? [];
  return data.record ? held.indexOf(flown) > 0 : held.length > 1;
}

/** @param {number} satellite */
const colourOf = (satellite) => colourAt(satellite, data.satellites.length);

/** @param {number} from @param {number} to */
function showTimes(from, to) {
  const span = clamp(to - from, Math.min(endSeconds / 100, 20), endSeconds);
  filter.from = clamp((from + to - span) / 2, 0, endSeconds - span);
  filter.to = filter.from + span;
  filter.listeners.forEach((listener) => listener());
}

/** @param {number} satellite */
function toggleSatellite(satellite) {
  if (!filter.satellites.delete(satellite)) filter.satellites.add(satellite);
  showTimes(filter.from, filter.to);
}

/** Such as "2026-06-21 04:05:06". @param {number} seconds */
const utc = (seconds) => new Date(data.startUnixMilliseconds + 1000 * seconds).toISOString().slice(0, 19).replace("T", " ");

/** @param {number} seconds */
const when = (seconds) => (data.planar ? `${figure(seconds)} s` : `${utc(seconds)} UTC`);

/** @param {{ x: number, y: number }} place */
const where = ({ x, y }) =>
  (data.planar ? `${figure(x)}, ${figure(y)} km` : `${Math.abs(y).toFixed(2)}°${y < 0 ? "S" : "N"} ${Math.abs(x).toFixed(2)}°${x < 0 ? "W" : "E"}`);

/** @param {number[]} satellites */
function listNames(satellites, most = 3) {
  const names = satellites.slice(0, most).map((satellite) => data.satellites[satellite].name).join(", ");
  return satellites.length > most ? `${names} and ${satellites.length - most} more` : names;
}

/** @param {Flown} flown */
function describeFlown(flown) {
  const timing = data.planar ? [] : [`For ${figure(flown.end - flown.start)} s, after a slew of ${figure(flown.slew, 1)} s`];
  return [`${data.satellites[flown.satellite].name}, score ${figure(flown.score)}, ${flown.state}`, `At ${when(flown.start)}`, ...timing];
}

/** @param {Unassigned} entry */
const describeCauses = (entry) => entry.causes.map(({ reason, satellites }) =>
  `${data.reasons[reason].title}: ${satellites.length ? listNames(satellites) : data.reasons[reason].text.replace(/^./, (letter) => letter.toLowerCase())}`);

/** @param {number} index */
function describeTask(index) {
  const [task, flown, entry] = [data.tasks[index], attempts.get(index) ?? [], unassignedByTask.get(index)];
  const [held, alert] = [holders.get(index)?.length ?? 0, alertsByTask.get(index)];
  return [
    task?.name ?? flown[0].name,
    task ? `${where(task)}, value ${figure(task.value)}` : `Added after the plan${targetOf(index) ? `, at ${where(targetOf(index))}` : ""}`,
    ...(alert ? describeAlert(alert) : []),
    ...(held > 1 ? [data.record ? `Repeated: it has ${held} clear images` : `Conflict: it is in ${held} schedules`] : []),
    ...flown.slice(0, 4).flatMap(describeFlown),
    ...(flown.length > 4 ? [`And ${flown.length - 4} more`] : []),
    ...(entry ? [WORDS.open, ...describeCauses(entry)] : []),
  ];
}

function showFilter() {
  const chips = data.satellites.map((satellite, index) => button(() => toggleSatellite(index), swatch(colourOf(index)), satellite.name));
  const reset = byId("reset");
  byId("chips").append(...chips);
  reset.addEventListener("click", () => {
    filter.satellites.clear();
    showTimes(0, endSeconds);
  });
  filter.listeners.push(() => {
    chips.forEach((chip, index) => (chip.ariaPressed = String(filter.satellites.has(index))));
    const parts = [
      ...(filter.satellites.size ? [`${filter.satellites.size} of ${count(chips.length, "satellite")}`] : []),
      ...(filter.to - filter.from < endSeconds ? ["part of the time"] : []),
    ];
    reset.hidden = parts.length === 0;
    reset.textContent = `Showing ${parts.join(", ")} · Show all`;
  });
}

