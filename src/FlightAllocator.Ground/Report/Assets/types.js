// The data that ScheduleData.cs, FlightData.cs, LoggedFlight.cs and the study write into a page. For the type checker only; it is not embedded.
// Times are seconds from the plan's start. x and y are longitude and latitude, or km in a planar plan.

/**
 * @typedef {[number, number]} Pair
 * @typedef {{ name: string, x: number, y: number, value: number }} Task
 * @typedef {{ task: number, name: string, start: number, end: number, score: number, state: string, cause?: string }} Observation Its task may be beyond the plan's.
 * @typedef {{ slewSeconds: number[], eclipses: Pair[], battery: Pair[], track: number[], trackEndSeconds: number }} Flight
 * @typedef {{ title: string, text: string, reachable: boolean }} Reason
 * @typedef {{ task: number, causes: { reason: number, satellites: number[] }[] }} Unassigned
 * @typedef {{ task: number, at: number, deadline: number, satellite: number, problem?: string, image?: { satellite: number, start: number, value: number } }} Alert
 * @typedef {{ at: number, satellite: number, send: string, problem?: string }} SentCommand
 * @typedef {{ from: number, to: number, mutual: boolean, edges: number[] }} Link Its edges are when it comes up and goes down, in turn.
 * @typedef {{ task: number, satellite: number, at: number, cause: string }} Dropped
 * @typedef {{ satellite: number, at: number, severity: string, text: string }} LoggedEvent
 * @typedef {{ plans: string[], losses: string[], dropped: Dropped[], events: LoggedEvent[] }} Logbook
 * @typedef {{ seconds: number, bytesOnAir: number, views: number, agreedSatellites: number }} Sample
 */

/**
 * @typedef {object} Satellite
 * @property {string} name
 * @property {string} state
 * @property {string} [view]
 * @property {number} [sentBytes]
 * @property {{ abandoned: number, takenOver: number }} [loss] If it failed.
 * @property {number} bundleLimit
 * @property {number} x
 * @property {number} y
 * @property {number} capacityWattHours
 * @property {number} reserveWattHours
 * @property {number} storedMegabytes
 * @property {number} [storageMegabytes]
 * @property {Pair[]} blackouts
 * @property {Observation[]} observations
 * @property {Flight} [flight]
 */

/**
 * @typedef {object} FlightRecord
 * @property {boolean} asPlanned
 * @property {number} plannedTasks The tasks that were added in flight follow them.
 * @property {number} [baselineValue]
 * @property {number} repeats
 * @property {number} [bytesOnAir]
 * @property {number} [kilobytesPerSatelliteHour]
 * @property {Alert[]} alerts
 * @property {SentCommand[]} commands
 * @property {{ satellite: number, from: number, to: number }[]} outages
 * @property {{ stepSeconds: number, endSeconds: number, links: Link[] }} [hearing]
 * @property {Logbook} [logbook] If it is what the satellites logged, and no simulation.
 */

/**
 * @typedef {object} Schedule
 * @property {string} name
 * @property {boolean} planar
 * @property {number} startUnixMilliseconds
 * @property {number} durationSeconds
 * @property {number} trackStepSeconds
 * @property {number} trackedSeconds
 * @property {string} verdict
 * @property {boolean} agreed
 * @property {number} conflicts
 * @property {number} score
 * @property {string[]} differences
 * @property {Sample[]} progress
 * @property {{ seconds: number, bytesOnAir: number, score: number }} [auction] Before the refinement.
 * @property {FlightRecord} [record] If the plan was flown.
 * @property {Satellite[]} satellites
 * @property {Task[]} tasks
 * @property {{ task: number, name: string, x: number, y: number }[]} added Those beyond the plan's whose places a node has told.
 * @property {Reason[]} reasons
 * @property {Unassigned[]} unassigned
 * @property {string[]} [land] SVG paths in twentieths of a degree, north up.
 */

/**
 * @typedef {object} Study
 * @property {number} runs
 * @property {{ bundleLimit: number, sigmaKm: number, gapPercent: number, rounds: number, conflicts: number }[]} rows
 * @property {{ satellites: number, bundleLimit: number, rounds: number }[]} roundsBySize
 */
