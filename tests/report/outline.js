// Derives the report's coastlines: node outline.js > ../../src/FlightAllocator.Ground/Report/Assets/land.txt
import { readFileSync } from "node:fs";
import { feature } from "topojson-client";

const UNITS_PER_DEGREE = 20;
const TOLERANCE_DEGREES = 0.08;

/** @param {string} name */
const fromAtlas = (name) => readFileSync(new URL(`node_modules/world-atlas/${name}`, import.meta.url), "utf8");

/** Douglas and Peucker's method. @param {number[][]} line @returns {number[][]} */
function simplify(line) {
  const [[x0, y0], [x1, y1]] = [line[0], line[line.length - 1]];
  const length = Math.hypot(x1 - x0, y1 - y0);
  const offsets = line.map(([x, y]) => (length ? Math.abs((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)) / length : Math.hypot(x - x0, y - y0)));
  const furthest = offsets.indexOf(Math.max(...offsets));
  return offsets[furthest] <= TOLERANCE_DEGREES ? [line[0], line[line.length - 1]]
    : [...simplify(line.slice(0, furthest + 1)), ...simplify(line.slice(furthest)).slice(1)];
}

/** The atlas is on a sphere. On a flat map, a ring that crosses the antimeridian is needed at both edges. @param {number[][]} ring */
function flatten(ring) {
  const line = [ring[0]];
  for (const [x, y] of ring.slice(1)) line.push([x + 360 * Math.round((line[line.length - 1][0] - x) / 360), y]);
  const [first, last] = [line[0][0], line[line.length - 1][0]];
  if (line.every(([, y]) => y < -89)) return [];

  // Antarctica's coast goes once round the world, and closes below the map.
  const outline = Math.abs(last - first) > 180 ? [...simplify(line), [last, -91], [first, -91]] : simplify(line);
  return [-360, 0, 360].map((shift) => outline.map(([x, y]) => [x + shift, y])).filter((copy) => copy.length > 3 && copy.some(([x]) => Math.abs(x) < 179.99));
}

/** @param {number[][]} ring */
function toPath(ring) {
  const points = ring.map((point) => point.map((degrees) => Math.round(degrees * UNITS_PER_DEGREE)));
  const steps = points.slice(1).map(([x, y], index) => `${x - points[index][0]} ${y - points[index][1]}`);
  return `M${points[0].join(" ")}l${steps.join(" ")}z`.replaceAll(" -", "-");
}

const atlas = JSON.parse(fromAtlas("land-50m.json"));
const land = feature(atlas, /** @type {import("topojson-specification").MultiPolygon} */ (atlas.objects.land.geometries[0]));
console.log("# Natural Earth's 1:50m land (public domain), from the npm package world-atlas, simplified by tests/report/outline.js.");
console.log(fromAtlas("LICENSE").trim().replace(/^/gm, "# ").replace(/ $/gm, ""));
console.log(land.geometry.coordinates.flat().flatMap(flatten).map(toPath).join("\n"));
