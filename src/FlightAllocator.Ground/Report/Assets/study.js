/** @type {Study} */
const study = JSON.parse(byId("data").textContent ?? "");
const bundleLimits = [...new Set(study.rows.map((row) => row.bundleLimit))];

/**
 * One line for each bundle limit, and the same figures as a table.
 * @template {{ bundleLimit: number }} Row
 * @param {string} id @param {Row[]} rows @param {(row: Row) => Pair} pointOf @param {string} x @param {string} y
 */
function showFigure(id, rows, pointOf, x, y) {
  const series = bundleLimits.map((limit, index) => ({
    name: `L_T = ${limit}`,
    colour: colourAt(index, bundleLimits.length),
    points: rows.filter((row) => row.bundleLimit === limit).map(pointOf),
  }));
  lineChart(id, series, { x, y, height: 320, marked: true });
  /** @type {Column<number>[]} */
  const columns = series.map((each) => [each.name, "number", (index) => each.points[index][1].toFixed(2)]);
  byId(`${id}-table`).append(table([[x, "number", (index) => figure(series[0].points[index][0])], ...columns], [...series[0].points.keys()]));
}

function showStudy() {
  const conflicts = sum(study.rows.map((row) => row.conflicts));
  /** @param {number[]} values */
  const range = (values) => extent(values).map((value) => value.toFixed(1)).join("–");
  document.title = "FlightAllocator study";
  showBadge(conflicts ? count(conflicts, "conflict") : "No conflicts", conflicts === 0);
  byId("verdict").append(`Means of ${count(study.runs, "run")} for each setting, of the auction alone. L_T is the most tasks that one satellite may take.`);
  for (const sigma of extent(study.rows.map((row) => row.sigmaKm))) {
    showFigures([[`Gap at σ = ${sigma} km`, `${range(study.rows.filter((row) => row.sigmaKm === sigma).map((row) => row.gapPercent))}%`, "over the bundle limits"]]);
  }

  for (const size of extent(study.roundsBySize.map((row) => row.satellites))) {
    showFigures([[`Rounds with ${size} satellites`, range(study.roundsBySize.filter((row) => row.satellites === size).map((row) => row.rounds)), "over the bundle limits"]]);
  }

  showFigure("gap", study.rows, (row) => [row.sigmaKm, row.gapPercent], "Position error σ, km", "Below the optimum, %");
  showFigure("rounds", study.roundsBySize, (row) => [row.satellites, row.rounds], "Satellites", "Rounds");
}

showStudy();
