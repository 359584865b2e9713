/** Joins the two shots at an eigenvalue into one normalised function. */
import { checkNumber } from "../../array/checks.ts";
import { realView } from "../../array/dense.ts";
import type { RealArray } from "../../array/types.ts";
import { chebyshevPoints } from "../../numeric/chebyshev_points.ts";
import { interpolatoryWeights } from "../../numeric/lagrange.ts";
import { PiecewisePolynomial } from "../../numeric/piecewise.ts";
import { angleOf, LOG_SIZE, TURNS, WIDTH } from "./prufer.ts";
import { INWARD, type Launch, OUTWARD, type Shooter } from "./shooter.ts";

/** Polynomials of this degree follow half a period of a wave to about 1e-13. */
const DEGREE = 14;
/** Their degree is higher than the order of the steps, so one of them covers several steps. */
const STEPS_PER_PANEL = 4;
let quadrature: number[] | undefined;

/** One component of a state. */
export interface RadialFunction {
  /** Its values at the radii `r` of the state. */
  readonly values: RealArray;
  /** Its value at any radius. It is 0 outside the range of `r`. */
  at(r: number): number;
}

/** The open well in which the state is largest. Only there do both shots arrive unspoilt. */
function bestJoint(shooter: Shooter, open: number[], inner: Launch, outer: Launch): number {
  if (open.length === 1) return open[0];
  const last = open.length - 1, left = shooter.shoot(inner, open[last], open).y;
  const right = shooter.shoot(outer, open[0], open.toReversed()).y;
  const misses = open.map((x, k) => {
    const factor = shooter.factorAt(x, inner.energy);
    return Math.abs(Math.sin(angleOf(left.pick(k), factor) - angleOf(right.pick(last - k), factor)));
  });
  return open[misses.indexOf(misses.reduce((a, b) => Math.min(a, b)))];
}

/** Places from the launch to the joint, `DEGREE` for each panel, and the states there. */
function tabulate(shooter: Shooter, launch: Launch, joint: number): { places: number[]; states: Float64Array } {
  const { t, y } = shooter.shoot(launch, joint), points = chebyshevPoints(DEGREE), places = [launch.x];
  const stops = new Set(shooter.landscape.stops);
  /** The number of panels that the steps between two saved states need. */
  function panelsBetween(j: number, k: number): number {
    const change = (part: number) => Math.abs(y.get(k, part) - y.get(j, part));
    return Math.ceil(Math.max(Math.abs(t.get(k) - t.get(j)) / 2, change(TURNS), change(LOG_SIZE) / 4, 1));
  }
  for (let first = 0, k = 1; k < t.size; k++) {
    const from = t.get(first), to = t.get(k), panels = panelsBetween(first, k);
    if (k + 1 < t.size && k - first < STEPS_PER_PANEL && !stops.has(to) && panelsBetween(first, k + 1) === 1) continue;
    const [low, high] = [Math.min(from, to), Math.max(from, to)];
    for (let panel = 0; panel < panels; panel++) {
      for (let j = 1; j <= DEGREE; j++) {
        places.push(Math.max(low, Math.min(high, from + (to - from) * (panel + points[j]) / panels)));
      }
    }
    places[places.length - 1] = to;
    first = k;
  }
  return { places, states: shooter.shoot(launch, joint, places).y.data };
}

/** The radii, and each component of the state of this energy. It is positive near the origin. */
export function waveAt(shooter: Shooter, energy: number, anchor: number): { r: RealArray; parts: RadialFunction[] } {
  const { components, power } = shooter.equation, open = shooter.openWells(energy, anchor);
  const launches = [shooter.launch(energy, open[0], OUTWARD), shooter.launch(energy, open.at(-1)!, INWARD)];
  const joint = bestJoint(shooter, open, launches[0], launches[1]), factor = shooter.factorAt(joint, energy);
  const [inner, outer] = launches.map((launch) => tabulate(shooter, launch, joint));
  const places = inner.places.concat(outer.places.toReversed().slice(1)), count = places.length;
  const radii = Float64Array.from(places, Math.exp);
  const tables = Array.from({ length: components }, () => radii.map(() => 0));
  const [left, right] = [inner, outer].map(({ states }) => realView(states.subarray(-WIDTH)));
  const flip = Math.round((angleOf(left, factor) - angleOf(right, factor)) / Math.PI);

  // Each side is scaled to the same size at the joint.
  [inner, outer].forEach(({ states, places }, side) => {
    const end = side === 0 ? left : right;
    const logSize = end.get(LOG_SIZE) + Math.log(Math.hypot(factor * end.get(0), end.get(1)));
    for (let k = 0, at = 0; k < places.length; k++, at += WIDTH) {
      const size = ((states[at + TURNS] + side * flip) & 1 ? -1 : 1) * Math.exp(states[at + LOG_SIZE] - logSize);
      for (let c = 0; c < components; c++) tables[c][side === 0 ? k : count - 1 - k] = size * states[at + c];
    }
  });

  const weights = quadrature ??= interpolatoryWeights(chebyshevPoints(DEGREE));
  let squaredNorm = 0;
  for (const table of tables) {
    if (power !== 0) { for (let k = 0; k < count; k++) table[k] *= Math.exp(power * (places[k] - joint)); }
    for (let k = 0; k + 1 < count; k += DEGREE) {
      const length = places[k + DEGREE] - places[k];
      for (let j = 0; j <= DEGREE; j++) squaredNorm += length * weights[j] * radii[k + j] * table[k + j] * table[k + j];
    }
  }
  const scale = 1 / Math.sqrt(squaredNorm);
  return { r: realView(radii), parts: tables.map((table) => interpolated(places, table.map((x) => x * scale))) };
}

function interpolated(places: readonly number[], table: Float64Array): RadialFunction {
  const value = new Float64Array(1);
  let polynomial: PiecewisePolynomial | undefined;

  function build(): PiecewisePolynomial {
    const pieces = new PiecewisePolynomial(DEGREE);
    for (let k = 0; k + 1 < places.length; k += DEGREE) {
      if (places[k + DEGREE] > places[k]) {
        pieces.append(places[k], places[k + DEGREE], table.subarray(k, k + DEGREE + 1));
      }
    }
    return pieces;
  }
  return {
    values: realView(table.slice()),
    at(r) {
      const x = Math.log(checkNumber("read the state", "r", r, "0 or more", (r) => r >= 0));
      if (x < places[0] || x > places[places.length - 1]) return 0;
      (polynomial ??= build()).read(value, x);
      return value[0];
    },
  };
}
