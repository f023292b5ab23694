// What a flight adds to a schedule: alerts, retries and links, the words for them, and the moment that the map shows.

const alerts = data.record?.alerts ?? [];
const alertsByTask = new Map(alerts.map((alert) => [alert.task, alert]));
const hearing = data.record?.hearing;

/** For each satellite, the others that it ever hears, and when. @type {{ sender: number, spans: Pair[] }[][]} */
const heardBy = data.satellites.map(() => []);
for (const { from, to, mutual, edges } of hearing?.links ?? []) {
  /** @type {Pair[]} */
  const spans = edges.flatMap((edge, index) => (index % 2 ? [] : [[edge, edges[index + 1] ?? hearing?.endSeconds]]));
  heardBy[to].push({ sender: from, spans });
  if (mutual) heardBy[from].push({ sender: to, spans });
}
heardBy.forEach((senders) => senders.sort((a, b) => a.sender - b.sender));

/** Each attempt that came to nothing, with the next at the same task. @type {[Flown, Flown][]} */
const retries = [...attempts.values()].flatMap((tries) =>
  tries.slice(1).flatMap((next, index) => (isSpoilt(tries[index]) ? [/** @type {[Flown, Flown]} */ ([tries[index], next])] : [])));

const moment = {
  seconds: 0,
  /** @type {(() => void)[]} */
  listeners: [],
};

/** It stays within the times that are shown. @param {number} seconds */
function showMoment(seconds) {
  moment.seconds = clamp(seconds, filter.from, filter.to);
  moment.listeners.forEach((listener) => listener());
}

/** @param {Pair[]} spans @param {number} seconds */
const covers = (spans, seconds) => spans.some(([from, to]) => seconds >= from && (seconds < to || to === endSeconds));

/** @param {number} satellite @param {number} seconds */
const sendersAt = (satellite, seconds) => heardBy[satellite].filter(({ spans }) => covers(spans, seconds)).map(({ sender }) => sender);

/** @param {number} satellite @returns {Pair[]} */
const outagesOf = (satellite) => (data.record?.outages ?? []).filter((outage) => outage.satellite === satellite).map(({ from, to }) => [from, to]);

/** @param {number} satellite */
const commandsTo = (satellite) => (data.record?.commands ?? []).filter((command) => command.satellite === satellite);

/** The cluster has it, and nobody has yet imaged it. @param {Alert} alert @param {number} seconds */
const isWaiting = (alert, seconds) => !data.record?.asPlanned && !alert.problem && alert.at <= seconds && seconds < (alert.image?.start ?? alert.deadline);

/** @param {number} seconds */
const minutes = (seconds) => `${figure(seconds / 60, 1)} min`;

/** @param {Alert} alert */
function describeEnd({ problem, image, at }) {
  if (problem) return `Not raised: ${problem}`;
  return image ? `Imaged by ${data.satellites[image.satellite].name} after ${minutes(image.start - at)}` : "Never imaged";
}

/** @param {Alert} alert */
const describeAlert = (alert) => [`Alert on ${data.satellites[alert.satellite].name} at ${when(alert.at)}`, describeEnd(alert)];

/** @param {SentCommand} command */
const describeCommand = ({ send, satellite, at, problem }) => [`${send} to ${data.satellites[satellite].name}`, `At ${when(at)}`, problem ? `No effect: ${problem}` : "Accepted"];

/** @param {number} satellite @param {number} seconds */
function describeHearing(satellite, seconds) {
  if (covers(outagesOf(satellite), seconds)) return ["Without power"];
  if (!hearing || seconds > hearing.endSeconds) return [];
  const senders = sendersAt(satellite, seconds);
  return [senders.length ? `Hears ${listNames(senders, 8)}` : "Hears nobody"];
}

/** The times in which it hears so many others, by that number. @param {number} satellite */
function spansByCount(satellite) {
  const changes = heardBy[satellite].flatMap(({ spans }) => spans.flatMap(([from, to]) => [[from, 1], [to, -1]])).sort((a, b) => a[0] - b[0]);
  /** @type {Map<number, Pair[]>} */
  const found = new Map();
  let heard = 0;
  changes.forEach(([seconds, change], index) => {
    heard += change;
    const next = changes[index + 1]?.[0] ?? seconds;
    if (heard === 0 || next === seconds) return;
    if (!found.has(heard)) found.set(heard, []);
    found.get(heard)?.push([seconds, next]);
  });
  return found;
}

