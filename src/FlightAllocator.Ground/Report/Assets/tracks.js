// Ground tracks, as lines of longitude and latitude that never cross the map's edge.

const RADIANS = Math.PI / 180;

/** Between two longitudes, the short way round. @param {number} a @param {number} b */
const degreesApart = (a, b) => 180 - Math.abs(180 - Math.abs(a - b));

/** The place beneath a satellite, on the great circle between two samples. @param {Flight} flight @param {number} seconds @returns {Pair} */
function beneath(flight, seconds) {
  const index = Math.min(Math.floor(seconds / data.trackStepSeconds), flight.track.length / 2 - 2);
  const start = index * data.trackStepSeconds;
  const share = (seconds - start) / Math.min(data.trackStepSeconds, flight.trackEndSeconds - start);
  const [a, b] = [index, index + 1].map((sample) => {
    const [longitude, latitude] = [flight.track[2 * sample] * RADIANS / 100, flight.track[2 * sample + 1] * RADIANS / 100];
    return [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)];
  });
  const [x, y, z] = a.map((part, axis) => part + share * (b[axis] - part));
  return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS];
}

/** Samples closely only where the map bends a great circle: towards the poles. @param {Flight} flight @param {number} from @param {number} to */
function sampleTrack(flight, from, to) {
  const points = [beneath(flight, from)];
  /** @param {number} start @param {number} end */
  const reach = (start, end) => {
    const [last, next] = [points[points.length - 1], beneath(flight, end)];
    if (degreesApart(last[0], next[0]) * Math.abs(Math.sin(next[1] * RADIANS)) > 4 && end - start > 0.1) {
      reach(start, (start + end) / 2);
      reach((start + end) / 2, end);
    } else {
      points.push(next);
    }
  };
  const times = [...multiples(from, to, data.trackStepSeconds), to];
  times.forEach((end, index) => reach(times[index - 1] ?? from, end));
  return points;
}

/** @param {Pair[]} points */
function splitAtEdges(points) {
  const lines = [[points[0]]];
  for (let index = 1; index < points.length; index++) {
    const [[x0, y0], [x1, y1]] = [points[index - 1], points[index]];
    if (degreesApart(x0, x1) > 20 || Math.min(Math.abs(y0), Math.abs(y1)) > 89.5) {
      // Straight over a pole, which the map stretches into a whole edge.
      lines.push([]);
    } else if (Math.abs(x1 - x0) > 180) {
      const edge = 180 * Math.sign(x0);
      const y = y0 + ((y1 - y0) * (edge - x0)) / (x1 + 2 * edge - x0 || 1);
      lines[lines.length - 1].push([edge, y]);
      lines.push([[-edge, y]]);
    }

    lines[lines.length - 1].push(points[index]);
  }

  return lines;
}

/** @param {Flight} flight @param {number} from @param {number} to */
function groundTrack(flight, from, to) {
  const end = Math.min(to, flight.trackEndSeconds);
  return end > from ? splitAtEdges(sampleTrack(flight, from, end)) : [];
}

