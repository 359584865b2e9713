import { euclideanNorm } from "../../linalg/flat/norms.ts";
import { type BracketSpace, unitOf } from "../polynomials/bracket_space.ts";
import { atLeast, type DenseSector, type Evolution } from "./evolution.ts";

/** Below this square of the angle, (sin a/a − cos a)/a² is better taken from its series. */
const SMALL = 1e-3;

/** Each sector's vector m in m·σ, one after another. Then −i[G, X] is 2g × x. */
function blochSpace(sectors: readonly DenseSector[]): BracketSpace {
  const vectors = (["A", "B"] as const).map((name) =>
    Float64Array.from(sectors.flatMap(({ [name]: { data } }) => [data[2], data[6], (data[0] - data[3]) / 2]))
  );
  const [a, b] = vectors.map((vector) => unitOf(euclideanNorm(vector)));
  const generators = [vectors[0].map((x) => x / a), vectors[1].map((x) => x / b)] as const;
  const bracket = (generator: number, x: Float64Array) =>
    x.map((_, i) => {
      const g = generators[generator], j = i - i % 3 + (i + 1) % 3, k = i - i % 3 + (i + 2) % 3;
      return 2 * (g[j] * x[k] - g[k] * x[j]);
    });
  return { length: 3 * sectors.length, scales: [a, b], generators, bracket };
}

/** ⟨to|e|from⟩ for e = 1, −iσx, −iσy, −iσz, as four complex numbers. */
function overlapForm({ from, to, charges: { length: count } }: DenseSector, r: number): number[] {
  const [[p, q], [u, v], [s, t], [w, x]] = [[0, 0], [0, 1], [1, 0], [1, 1]].map(([i, j]) => {
    const [a, b] = [to.data[i * count + r], to.data[(2 + i) * count + r]];
    const [c, d] = [from.data[j * count + r], from.data[(2 + j) * count + r]];
    return [a * c + b * d, a * d - b * c];
  });
  return [p + w, q + x, v + t, -u - s, s - u, t - v, q - x, w - p];
}

/** Sectors of two levels. A propagator w − i(xσx + yσy + zσz) is the unit quaternion (w, x, y, z). */
export class QubitEvolution implements Evolution {
  readonly space: BracketSpace;
  /** For each sector, the forms of its transfers. */
  readonly #forms: number[][][];
  /** Each sector's whole propagator. */
  readonly #totals: Float64Array;
  /** cos a and sin a/a, for the angle a = |m| of each sector and step. */
  #turns: Float64Array = new Float64Array(0);

  constructor(sectors: readonly DenseSector[]) {
    this.space = blochSpace(sectors);
    this.#forms = sectors.map((sector) => sector.charges.map((_, r) => overlapForm(sector, r)));
    this.#totals = new Float64Array(4 * sectors.length);
  }

  forward(overlaps: Float64Array, exponents: Float64Array, steps: number): void {
    const count = this.#forms.length, turns = this.#turns = atLeast(this.#turns, 2 * count * steps);
    for (let sector = 0, r = 0; sector < count; sector++) {
      let w = 1, x = 0, y = 0, z = 0;
      for (let k = sector; k < count * steps; k += count) {
        const mx = exponents[3 * k], my = exponents[3 * k + 1], mz = exponents[3 * k + 2];
        const angle = Math.sqrt(mx * mx + my * my + mz * mz);
        const c = turns[2 * k] = Math.cos(angle), sinc = turns[2 * k + 1] = angle === 0 ? 1 : Math.sin(angle) / angle;
        const a = sinc * mx, b = sinc * my, d = sinc * mz;
        const nextW = c * w - a * x - b * y - d * z, nextX = c * x + a * w + b * z - d * y;
        const nextY = c * y + b * w + d * x - a * z;
        z = c * z + d * w + a * y - b * x, w = nextW, x = nextX, y = nextY;
      }
      const totals = this.#totals, at = 4 * sector;
      totals[at] = w, totals[at + 1] = x, totals[at + 2] = y, totals[at + 3] = z;
      for (const form of this.#forms[sector]) {
        overlaps[r++] = form[0] * w + form[2] * x + form[4] * y + form[6] * z;
        overlaps[r++] = form[1] * w + form[3] * x + form[5] * y + form[7] * z;
      }
    }
  }

  backward(weights: Float64Array, exponents: Float64Array, steps: number): void {
    const count = this.#forms.length, turns = this.#turns, totals = this.#totals;
    for (let sector = 0, r = 0; sector < count; sector++) {
      let lw = 0, lx = 0, ly = 0, lz = 0;
      for (const form of this.#forms[sector]) {
        const re = weights[r++], im = weights[r++];
        lw += re * form[0] - im * form[1], lx += re * form[2] - im * form[3];
        ly += re * form[4] - im * form[5], lz += re * form[6] - im * form[7];
      }
      // g, the vector part of λU⁻¹, is the gradient in a small turn put in after the last step.
      const w = totals[4 * sector], x = totals[4 * sector + 1], y = totals[4 * sector + 2], z = totals[4 * sector + 3];
      let gx = w * lx - lw * x - ly * z + lz * y, gy = w * ly - lw * y - lz * x + lx * z;
      let gz = w * lz - lw * z - lx * y + ly * x;
      for (let k = count * (steps - 1) + sector; k >= 0; k -= count) {
        const mx = exponents[3 * k], my = exponents[3 * k + 1], mz = exponents[3 * k + 2];
        const c = turns[2 * k], sinc = turns[2 * k + 1], square = mx * mx + my * my + mz * mz;
        const along = gx * mx + gy * my + gz * mz;
        const cx = gy * mz - gz * my, cy = gz * mx - gx * mz, cz = gx * my - gy * mx;
        // Half way through the step the gradient is v = g·exp(−iM) as a quaternion, whose scalar part is −sinc·along.
        const vx = c * gx + sinc * cx, vy = c * gy + sinc * cy, vz = c * gz + sinc * cz;
        const bend = square < SMALL
          ? 1 / 3 - square * (1 / 30 - square * (1 / 840 - square / 45360))
          : (sinc - c) / square;
        const radial = along * (sinc * sinc - c * bend);
        exponents[3 * k] = sinc * vx + radial * mx;
        exponents[3 * k + 1] = sinc * vy + radial * my;
        exponents[3 * k + 2] = sinc * vz + radial * mz;
        gx = c * vx + sinc * (sinc * along * mx + vy * mz - vz * my);
        gy = c * vy + sinc * (sinc * along * my + vz * mx - vx * mz);
        gz = c * vz + sinc * (sinc * along * mz + vx * my - vy * mx);
      }
    }
  }
}
