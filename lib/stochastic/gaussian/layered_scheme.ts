/**
 * A field whose coefficients vary from layer to layer, as in a shear flow. Only the first axis keeps its Fourier modes
 * apart. The cosine and the sine of each of its wavenumbers, on all layers, make one dense system: a block.
 */
import { sizeOf } from "../../array/dense.ts";
import { FftPlan } from "../../linalg/fft/plan.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { StochasticScheme, UnitVariables } from "../noise/contracts.ts";
import { DenseGaussianScheme, type GaussianTerms, type ValueAt } from "./dense_scheme.ts";
import type { FourierTerms } from "./fourier_scheme.ts";
import type { GaussianPlan } from "./methods.ts";

/** The coefficients in one solve. */
export interface LayeredTerms extends FourierTerms, Pick<GaussianTerms, "constantA" | "constant"> {
  /** A planar complex array over the wavenumbers of the first axis and the layers. */
  readonly layerSymbol: ValueAt;
}

/** The part of the field that has one wavenumber along the first axis. */
interface Block {
  /** Orthonormal waves along that axis: the cosine and the negated sine, or the cosine alone if the sine vanishes. */
  readonly waves: readonly Float64Array[];
  readonly scheme: DenseGaussianScheme;
  /** The amplitudes, wave after wave, before and after a step, and their covariance. */
  readonly state: Float64Array;
  readonly next: Float64Array;
  readonly covariance: Float64Array;
}

/** The stages of a step sample a coefficient at up to this many times. */
const TIMES_IN_A_STEP = 12;

/** All blocks ask for a coefficient at the same few times, so its latest values are kept. */
function shared(valueAt: ValueAt, context: Context): ValueAt {
  const kept = new Map<number, Float64Array>();
  return (t) => {
    if (context.diagnosing) return valueAt(t);
    const key = context.inside(t);
    if (!kept.has(key)) {
      if (kept.size >= TIMES_IN_A_STEP) kept.delete(kept.keys().next().value!);
      kept.set(key, valueAt(t).slice());
    }
    return kept.get(key)!;
  };
}

function wavesOf(mode: number, points: number): Float64Array[] {
  const shifts = 2 * mode % points === 0 ? [0] : [0, Math.PI / 2], unit = Math.sqrt(shifts.length / points);
  return shifts.map((shift) =>
    new Float64Array(points).map((_, i) => unit * Math.cos(2 * Math.PI * (mode * i % points) / points + shift))
  );
}

/** Entry [p][q] is the place of the point p − q on a periodic grid. */
function offsetsOf(shape: readonly number[]): Int32Array {
  const size = sizeOf(shape);
  return new Int32Array(size * size).map((_, pq) => {
    let offset = 0;
    for (let axis = shape.length - 1, stride = 1; axis >= 0; stride *= shape[axis--]) {
      const n = shape[axis], along = (p: number) => Math.floor(p / stride) % n;
      offset += (along(Math.floor(pq / size)) - along(pq % size) + n) % n * stride;
    }
    return offset;
  });
}

/** The steps of `fluctuationDissipation` and `balancedEuler`, block by block. */
export class LayeredScheme implements StochasticScheme {
  readonly #blocks: Block[];
  readonly #layers: number;
  readonly #offsets: Int32Array;
  readonly #fft: FftPlan;
  readonly #kernel: Float64Array;
  readonly #draw: UnitVariables;
  readonly #unit: Float64Array;
  readonly #sum: Float64Array;

  constructor(plan: GaussianPlan, terms: LayeredTerms, draw: UnitVariables, context: Context) {
    const { workspace } = context, [points, ...across] = terms.shape, layers = this.#layers = sizeOf(across);
    const symbol = shared(terms.symbol, context), onLayers = shared(terms.layerSymbol, context);
    const [forcing, noise, covariance] = [terms.forcing, terms.noise, terms.covariance].map((valueAt) =>
      valueAt && shared(valueAt, context)
    );
    this.#offsets = offsetsOf(across);
    this.#fft = new FftPlan(workspace, across);
    this.#kernel = workspace.floats(2 * layers);
    this.#draw = draw;
    [this.#unit, this.#sum] = workspace.several(2, points * layers);
    this.#blocks = Array.from({ length: Math.floor(points / 2) + 1 }, (_, mode) => {
      const waves = wavesOf(mode, points), n = waves.length * layers, first = Math.max(0, 2 * mode - 1) * layers;
      const [state, next, push] = workspace.several(3, n), [spread, stated] = workspace.several(2, n * n);
      const asMatrix = (valueAt?: ValueAt) => valueAt && ((t: number) => this.#matrix(stated, mode, valueAt(t)));
      const own: GaussianTerms = {
        n,
        A: (out, t) => {
          if (mode === 0) context.stats.evaluations++;
          this.#matrix(out, mode, symbol(t), onLayers(t));
        },
        forcing: forcing && ((t: number) => this.#project(push, waves, forcing(t))),
        noise: asMatrix(noise),
        covariance: asMatrix(covariance),
        constantA: terms.constantA,
        constant: terms.constant,
        forcingInTheMiddle: plan.rule === "paper",
      };
      const share = (out: Float64Array) => out.set(this.#unit.subarray(first, first + n));
      return { waves, scheme: new DenseGaussianScheme(plan, own, share, context), state, next, covariance: spread };
    });
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array): void {
    this.#draw(this.#unit, t);
    for (const { waves, scheme, state, next } of this.#blocks) scheme.step(t, h, this.#project(state, waves, y), next);
    out.fill(0);
    for (const { waves, next } of this.#blocks) this.#addField(out, waves, next);
  }

  /** A covariance that starts at zero couples no two blocks, so each block carries its own. */
  stepMoments(t: number, h: number, mean: Float64Array, covariance: Float64Array): void {
    const size = mean.length, layers = this.#layers, sum = this.#sum;
    const rowOf = (point: number) => covariance.subarray(point * size, (point + 1) * size);
    for (const { waves, scheme, state, covariance: own } of this.#blocks) {
      for (let row = 0, n = state.length; row < n; row++) {
        sum.fill(0);
        waves[Math.floor(row / layers)].forEach((c, i) => addScaled(sum, c, 0, rowOf(i * layers + row % layers)));
        this.#project(own.subarray(row * n, (row + 1) * n), waves, sum);
      }
      scheme.stepMoments(t, h, this.#project(state, waves, mean), own);
    }
    mean.fill(0);
    covariance.fill(0);
    for (const { waves, state, covariance: own } of this.#blocks) {
      this.#addField(mean, waves, state);
      for (let row = 0, n = state.length; row < n; row++) {
        this.#addField(sum.fill(0), waves, own.subarray(row * n, (row + 1) * n));
        waves[Math.floor(row / layers)].forEach((c, i) => addScaled(rowOf(i * layers + row % layers), c, 0, sum));
      }
    }
  }

  /** Writes the amplitudes of `waves` in a field. */
  #project(out: Float64Array, waves: Block["waves"], field: Float64Array): Float64Array {
    const layers = this.#layers;
    out.fill(0);
    waves.forEach((wave, w) => {
      for (let i = 0; i < wave.length; i++) {
        for (let p = 0; p < layers; p++) out[w * layers + p] += wave[i] * field[i * layers + p];
      }
    });
    return out;
  }

  #addField(field: Float64Array, waves: Block["waves"], amplitudes: Float64Array): void {
    const layers = this.#layers;
    waves.forEach((wave, w) => {
      for (let i = 0; i < wave.length; i++) {
        for (let p = 0; p < layers; p++) field[i * layers + p] += wave[i] * amplitudes[w * layers + p];
      }
    });
  }

  /** A block's real matrix. A symbol is a convolution across the layers, and `onLayers` is a diagonal. */
  #matrix(out: Float64Array, mode: number, symbol: Float64Array, onLayers?: Float64Array): Float64Array {
    const layers = this.#layers, kernel = this.#kernel, n = Math.sqrt(out.length);
    const re = mode * layers, im = re + symbol.length / 2;
    for (let p = 0; p < layers; p++) {
      kernel[p] = symbol[re + p];
      kernel[layers + p] = symbol[im + p];
    }
    this.#fft.inverse(kernel);
    for (let p = 0; p < layers; p++) {
      for (let q = 0; q < layers; q++) {
        const offset = this.#offsets[p * layers + q], diagonal = onLayers && p === q;
        const x = out[p * n + q] = kernel[offset] + (diagonal ? onLayers[re + p] : 0);
        if (n === layers) continue;
        const y = out[(layers + p) * n + q] = kernel[layers + offset] + (diagonal ? onLayers[im + p] : 0);
        out[p * n + layers + q] = -y;
        out[(layers + p) * n + layers + q] = x;
      }
    }
    return out;
  }
}
