// Ground tracks, as lines of longitude and latitude that never cross the map's edge.

const RADIANS = Math.PI / 180;

/** Between two longitudes, the short way round. @param {number} a @param {number} b */
const degreesApart = (a, b) => 180 - Math.abs(180 - Math.abs(a - b));

/** A place on the great circle between two. @param {Pair} from @param {Pair} to @param {number} share @returns {Pair} */
function between(from, to, share) {
  const [a, b] = [from, to].map((place) => {
    const [longitude, latitude] = place.map((degrees) => degrees * RADIANS);
    return [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)];
  });
  const [x, y, z] = a.map((part, axis) => part + share * (b[axis] - part));
  return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS];
}

/** The place beneath a satellite, between two samples. @param {Flight} flight @param {number} seconds */
function beneath(flight, seconds) {
  const index = Math.min(Math.floor(seconds / data.trackStepSeconds), flight.track.length / 2 - 2);
  const start = index * data.trackStepSeconds;
  const share = (seconds - start) / Math.min(data.trackStepSeconds, flight.trackEndSeconds - start);
  /** @param {number} sample @returns {Pair} */
  const placeOf = (sample) => [flight.track[2 * sample] / 100, flight.track[2 * sample + 1] / 100];
  return between(placeOf(index), placeOf(index + 1), share);
}

/**
 * Samples between the given steps only where the map bends a great circle: towards the poles.
 * @param {(step: number) => Pair} placeAt @param {number[]} steps @param {number} finest
 */
function sampleCurve(placeAt, steps, finest) {
  const points = [placeAt(steps[0])];
  /** @param {number} start @param {number} end */
  const reach = (start, end) => {
    const [last, next] = [points[points.length - 1], placeAt(end)];
    if (degreesApart(last[0], next[0]) * Math.abs(Math.sin(next[1] * RADIANS)) > 4 && end - start > finest) {
      reach(start, (start + end) / 2);
      reach((start + end) / 2, end);
    } else {
      points.push(next);
    }
  };
  steps.slice(1).forEach((end, index) => reach(steps[index], end));
  return points;
}

/** @param {Flight} flight @param {number} from @param {number} to */
const sampleTrack = (flight, from, to) => sampleCurve((seconds) => beneath(flight, seconds), [from, ...multiples(from, to, data.trackStepSeconds), to], 0.1);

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

