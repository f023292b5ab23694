// The missions whose reports are checked.

export const AWKWARD_NAMES = [
  "<script>alert(1)</script>",
  "</script><b id=x>bold</b>",
  "<img src=x onerror=alert(1)>",
  "<!--<script>",
  "=1+1",
  "[red]",
  "{{script}} &amp; $& \"'",
];

/** Evenly spread over the globe, on a Fibonacci spiral. @param {number} total */
const places = (total) => Array.from({ length: total }, (_, index) => ({
  name: `site ${index + 1}`,
  lat_deg: +((Math.asin(1 - (2 * index + 1) / total) * 180) / Math.PI).toFixed(3),
  lon_deg: +(((index * 137.50776) % 360) - 180).toFixed(3),
  value: 1 + ((index * 7) % 10),
  data_mb: 50,
}));

const day = { start: "2026-06-21T00:00:00Z", duration_h: 12 };

export const large = {
  ...day,
  name: "forty satellites",
  bundle_limit: 40,
  satellites: [
    { name: "polar", walker: { satellites: 20, planes: 4, phasing: 1, pattern: "star", altitude_km: 600, inclination_deg: 90 }, storage_mb: 1500 },
    {
      name: "tilted",
      walker: { satellites: 20, planes: 5, phasing: 1, altitude_km: 550, inclination_deg: 53 },
      battery: { capacity_wh: 100, reserve_wh: 30, idle_w: 30, imaging_w: 2000, slew_w: 40, charge_w: 55 },
      blackouts: [{ start: "2026-06-21T06:00:00Z", end: "2026-06-21T06:30:00Z" }],
    },
  ],
  targets: places(4000),
};

/** Each name is a satellite's, an assigned task's and, with a mark after it, an unassigned task's. */
export const awkward = {
  model: "planar",
  name: AWKWARD_NAMES[1],
  bundle_limit: 1,
  satellites: AWKWARD_NAMES.map((name, index) => ({ name, x_km: 30 * index, y_km: 0 })),
  targets: AWKWARD_NAMES.flatMap((name, index) => [
    { name, x_km: 30 * index + 5, y_km: 20 + 10 * index, value: 2, decay_per_s: 0.95 },
    { name: `${name}?`, x_km: 30 * index, y_km: 200 + 10 * index, value: 1, decay_per_s: 0.95 },
  ]),
};

/** Satellites in two planes, whose links come and go. Each name is a satellite's and, with a mark after it, an alert's. */
export const moving = {
  start: day.start,
  duration_h: 2,
  name: AWKWARD_NAMES[1],
  refine: false,
  crosslink: { range_km: 5000 },
  satellites: AWKWARD_NAMES.map((name, index) => ({ name, elements: { altitude_km: 600, inclination_deg: index < 5 ? 0 : 60, mean_anomaly_deg: 360 - 30 * (index + 1) } })),
  targets: [{ name: "cloudy", lat_deg: 0, lon_deg: 100, half_life_h: 1 }],
};

/** The first look at the target fails, and the last alert falls on a satellite that has no power. */
export const scenario = {
  lead_s: 600,
  alerts: AWKWARD_NAMES.map((name, index) => ({ name: `${name}!`, at: `${10 + index}min`, satellite: name, lat_deg: 0, lon_deg: -150 + 10 * index, half_life_h: 1 })),
  clouds: [{ task: "cloudy", start: "0s", end: "15min" }],
  commands: [{ at: "5min", satellite: AWKWARD_NAMES[0], send: "no-op" }],
  failures: [{ at: "15min", satellite: AWKWARD_NAMES[6], until: "40min" }],
};
