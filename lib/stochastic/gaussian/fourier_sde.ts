import { checkArguments } from "../../array/arguments.ts";
import { checkFunction, checkNonNegative, describeValue } from "../../array/checks.ts";
import { describeShape, sameShape, sizeOf } from "../../array/dense.ts";
import type { Complex, RealArray, RealInput } from "../../array/types.ts";
import { makeReal, oppositeModes } from "../../numeric/real_symbol.ts";
import type { TimeFunction } from "../../model/callback.ts";
import type { Context } from "../../core/context.ts";
import { listing, problemBasics, type Span } from "../../model/problem.ts";
import type { ValueAt } from "./dense_scheme.ts";
import { FourierScheme } from "./fourier_scheme.ts";
import { LayeredScheme } from "./layered_scheme.ts";
import { checkStatement, fluctuationDissipation, type GaussianProblem } from "./methods.ts";
import type { Description } from "../../core/contracts.ts";
import { bindLatest, readOptional } from "../../model/coefficient.ts";
import { type Opened, openSpec } from "../../model/definition.ts";
import type { ParameterValues, Parametric, PointFormula, Start, TimeFormula } from "../../model/formula.ts";
import { describePointwise } from "../../model/scalar.ts";

/** The equation dw = (Lw + b) dt + G dW for a real periodic field, where L and G multiply each Fourier mode. */
export interface FourierSdeSpec<P = undefined> extends Parametric<P> {
  /** A `fourierGrid`. */
  readonly grid: {
    readonly shape: readonly number[];
    readonly wavenumbers: readonly (readonly number[])[];
    readonly coordinates?: readonly (readonly number[])[];
  };
  /** The rate of the mode with wave vector `k`: −|k|² for Δ, and `{ im: k[0] }` for ∂/∂x. */
  readonly symbol: ((k: number[], t: number) => number | Partial<Complex>) | PointFormula<P>;
  /**
   * A further rate in L that varies from layer to layer, on a grid of two or three axes. It gets the wavenumber along
   * the first axis, and then the coordinates along the others. The shear flow −y·∂/∂x is `([k, y]) => ({ im: -y * k })`.
   * Each wavenumber then takes dense matrices, of twice the number of layers.
   */
  readonly layerSymbol?: ((place: number[], t: number) => number | Partial<Complex>) | PointFormula<P>;
  /** b, a field on the grid. */
  readonly forcing?: RealInput | TimeFunction<RealArray> | TimeFormula<P, RealInput>;
  /** The factor of G on each mode. A number g gives each point its own Wiener process, times g. */
  readonly noise?: number | ((k: number[], t: number) => number) | PointFormula<P, number>;
  /** In place of `noise`: the eigenvalue of the equilibrium covariance on each mode. A number c stands for cI. */
  readonly covariance?: number | ((k: number[], t: number) => number) | PointFormula<P, number>;
  /** The initial field. */
  readonly y0: Start<RealInput, P>;
  /** The first and the last time. */
  readonly span: Span;
}

const ACTION = "build fourierSde";
/** How far the values at k and −k may be from conjugate, beside the largest of all. */
const ASYMMETRY = 1e-9;
/** What each function of the wave vector must give. */
const RATE = "a finite number or { re, im }";
const WANTED = { symbol: RATE, layerSymbol: RATE, noise: "a finite number", covariance: "0 or more" };
/** The most points times layers. The blocks hold about a hundred times as many doubles, which is 1.6 GiB. */
const MAX_LAYERED = 2 ** 21;

/** For each entry of `layerSymbol`, the place of −k on the same layer, marked as in `oppositeModes`. */
function oppositeOnLayers([points]: readonly number[], size: number): Int32Array {
  const layers = size / points, along = oppositeModes([points], points);
  return new Int32Array(size).map((_, p) => {
    const mode = along[Math.floor(p / layers)];
    return mode < 0 ? -p - 1 : mode * layers + p % layers;
  });
}

function checkLayers({ shape, coordinates }: FourierSdeSpec["grid"], layerSymbol: unknown): void {
  checkFunction(ACTION, "layerSymbol", layerSymbol);
  if (shape.length < 2 || !coordinates) {
    throw new TypeError(`Cannot ${ACTION}: layerSymbol needs a fourierGrid() of two or three axes. Use symbol alone`);
  }
  if (sizeOf(shape) ** 2 / shape[0] <= MAX_LAYERED) return;
  throw new RangeError(
    `Cannot ${ACTION}: with layerSymbol, the points times the layers may be ${MAX_LAYERED}, but the grid is ` +
      `${describeShape(shape)}. Take fewer points across the layers`,
  );
}

/** Tabulates a function of k and t as a planar complex array, with the symmetry that keeps a field real. */
function bindSymbol(name: keyof typeof WANTED, options: Opened<FourierSdeSpec>, context: Context): ValueAt {
  const { shape, wavenumbers, coordinates } = options.grid, size = sizeOf(shape), given = options[name]!;
  const values = context.workspace.floats(2 * size), k = shape.map(() => 0);
  if (typeof given === "number") {
    values.fill(given, 0, size);
    return () => values;
  }
  const layered = name === "layerSymbol", opposite = (layered ? oppositeOnLayers : oppositeModes)(shape, size);
  const axes = layered ? [wavenumbers[0], ...coordinates!.slice(1)] : wavenumbers;
  return (t) => {
    const time = context.inside(t);
    for (let p = 0; p < size; p++) {
      for (let axis = k.length - 1, rest = p; axis >= 0; rest = Math.floor(rest / shape[axis--])) {
        k[axis] = axes[axis][rest % shape[axis]];
      }
      const value = given(k, time), isComplex = WANTED[name] === RATE && typeof value === "object" && value !== null;
      const re = isComplex ? value.re ?? (value.im === undefined ? NaN : 0) : value, im = isComplex ? value.im ?? 0 : 0;
      if (!Number.isFinite(re) || !Number.isFinite(im) || (name === "covariance" && re as number < 0)) {
        throw new RangeError(
          `Cannot solve: ${name}([${k}], ${t}) is ${describeValue(value)}, but must be ${WANTED[name]}`,
        );
      }
      values[p] = name === "noise" ? Math.abs(re as number) : re as number, values[size + p] = im;
    }
    if (makeReal(values, opposite, ASYMMETRY)) return values;
    throw new RangeError(
      `Cannot solve: ${name}(−k, ${t}) is not the conjugate of ${name}(k, ${t}), so the field would not stay real`,
    );
  };
}

/**
 * The Fourier form of `linearAdditiveSde`: a real field on a periodic grid whose modes move independently. A step of
 * `fluctuationDissipation()` or `balancedEuler()` takes a few transforms, and without `layerSymbol` no matrix.
 *
 * @example
 * ```ts
 * import { fourierGrid, fourierSde, moments } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const grid = fourierGrid({ shape: [16], box: [[0, 1]] }), y0 = grid.sample(() => 0);
 * const heat = fourierSde({ grid, symbol: ([k]) => -1 - k * k, covariance: 0.5, y0, span: [0, 20] });
 * assert(Math.abs(moments(heat, { steps: 1 }).covariance.get(3, 3) - 0.5) < 1e-14);
 * ```
 */
export function fourierSde<P extends ParameterValues = ParameterValues>(spec: FourierSdeSpec<P>): GaussianProblem {
  checkArguments("fourierSde", arguments, 1);
  const opened = openSpec("fourierSde", fourierSde, spec as unknown as FourierSdeSpec, [
    "grid",
    "symbol",
    "layerSymbol",
    "forcing",
    "noise",
    "covariance",
    "y0",
    "span",
  ]);
  checkStatement(ACTION, opened);
  const { grid, symbol, layerSymbol, noise } = opened;
  const stated = noise === undefined ? "covariance" : "noise";
  if (!Array.isArray(grid?.wavenumbers)) {
    throw new TypeError(`Cannot ${ACTION}: grid is ${describeValue(grid)}. Make one with fourierGrid()`);
  }
  checkFunction(ACTION, "symbol", symbol);
  if (layerSymbol !== undefined) checkLayers(grid, layerSymbol);
  if (typeof opened[stated] !== "function") checkNonNegative(ACTION, stated, opened[stated]);
  const basics = problemBasics<RealArray>("fourierSde", opened, false), { start } = basics, { shape } = grid;
  if (!sameShape(start.shape, shape)) {
    throw new TypeError(
      `Cannot ${ACTION}: y0 is ${describeShape(start.shape)}, but the grid needs ${describeShape(shape)}`,
    );
  }
  const forcing = readOptional(opened.forcing, "forcing", start);
  const describe = (name: keyof typeof WANTED): Description => ({
    ...describePointwise(name, opened[name], shape.map(() => 1)),
    probe: (context) => bindSymbol(name, opened, context),
  });
  const rates = [describe("symbol"), layerSymbol && describe("layerSymbol")];
  const listed = listing(...rates, forcing, describe(stated));
  return {
    ...basics,
    stochastic: true,
    noiseDimension: start.data.length,
    ...listed,
    defaultMethod: () => fluctuationDissipation(),
    gaussianScheme(context, plan, draw) {
      const terms = {
        shape,
        symbol: bindSymbol("symbol", opened, context),
        forcing: forcing && bindLatest(forcing, context),
        [stated]: bindSymbol(stated, opened, context),
      };
      if (!layerSymbol) return new FourierScheme(plan, terms, draw, context);
      const constancy = { constantA: listing(...rates).autonomous, constant: listed.autonomous };
      const layered = { ...terms, ...constancy, layerSymbol: bindSymbol("layerSymbol", opened, context) };
      return new LayeredScheme(plan, layered, draw, context);
    },
  };
}
