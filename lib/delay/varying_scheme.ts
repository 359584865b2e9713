/** Steps under delays that vary. The times at which kinks come round are found inside a step, which is cut into pieces there. */
import { copy } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import type { Interpolant, Scheme } from "../core/contracts.ts";
import { keepLarger } from "../linalg/flat/real_vectors.ts";
import type { Piece, PiecewisePolynomial } from "../numeric/piecewise.ts";
import type { DelayForm } from "./contracts.ts";
import { type Crossing, Crossings, type Path, shortest } from "./crossings.ts";
import type { Lookback, Past } from "./past.ts";
import type { Collocation } from "./step_polynomial.ts";

/** A piece is solved again at most this often, to end where its own polynomial crosses. */
const MOST_ROUNDS = 8;
/** That polynomial is searched for this share of its length beyond its end. */
const OVERHANG = 0.01;
/** In adaptive steps its end may miss the crossing by this share of `rtol` times its length. */
const MISS = 0.01;

/** The interpolant of some adjoining pieces. It is apart from the scheme, so that a solution does not hold on to that. */
export function interpolantOf(past: PiecewisePolynomial, pieces: readonly Piece[]): Interpolant {
  const own = pieces.map((piece) => ({ ...piece, values: piece.values.slice() }));
  return (out, t) => {
    let k = 0;
    while (k < own.length - 1 && own[k].to < t) k++;
    past.readPiece(out, own[k], t);
  };
}

export class VaryingScheme implements Scheme {
  readonly errorPower: number;
  readonly #form: DelayForm;
  readonly #pieces: PiecewisePolynomial;
  readonly #crossings: Crossings;
  readonly #collocation: Collocation;
  readonly #miss: number;
  /** The rising places in a piece at which the delays are looked at, and their times. */
  readonly #places: number[];
  readonly #times: Float64Array;
  readonly #error: Float64Array;
  /** The piece that was solved last, and its states. */
  readonly #piece: Piece;
  readonly #path: Path;
  /** The number of pieces that the latest step has added, and whether it was kept. */
  #added = 0;
  #kept = true;

  constructor(
    form: DelayForm,
    first: number,
    past: Past,
    collocate: (lookback: Lookback) => Collocation,
    context: Context,
  ) {
    const { workspace, settings } = context, { ofState } = form.varying!, state = workspace.floats(form.size);
    const { polynomial: { stages, checks, values } } = this.#collocation = collocate({
      read: (out, t, side) => past.read(out, t, side),
      readSlope: (out, t, side) => past.readSlope(out, t, side),
      times: (out, t, x) => this.#crossings.times(out, t, x),
    });
    this.errorPower = stages.length + 1;
    this.#form = form;
    this.#pieces = past.pieces;
    this.#crossings = new Crossings(form, first, stages.length + 1, context);
    this.#miss = settings.adaptive ? MISS * settings.rtol : 0;
    this.#places = [...new Set([...stages, ...checks].map(({ c }) => c).concat(1))].filter(Boolean).sort((a, b) =>
      a - b
    );
    this.#times = workspace.floats(this.#places.length);
    this.#error = workspace.floats(form.size);
    const piece = this.#piece = { from: first, to: first, values };
    this.#path = ofState ? (t) => (past.pieces.readPiece(state, piece, t), state) : () => state;
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    const end = t + h, collocation = this.#collocation, { polynomial } = collocation;
    this.#takeBack();
    this.#added = 0, this.#kept = false;
    this.#crossings.begin(t, y);
    copy(out, y);
    error?.fill(0);
    for (let from = t; from < end;) {
      const crossing = this.#solvePiece(from, end, out), { to } = this.#piece;
      if (to > from) {
        this.#crossings.checkSigns(this.#path, this.#timesIn(from, to));
        if (error) collocation.estimate(this.#error), keepLarger(error, this.#error);
        this.#pieces.append(from, to, polynomial.values);
        this.#added++;
        copy(out, polynomial.end);
      }
      if (crossing) this.#crossings.pass(crossing, to);
      from = to;
    }
  }

  accept(): void {
    this.#kept = true;
    this.#crossings.accept();
  }

  restart(): void {
    this.#takeBack();
  }

  reset(t: number): void {
    this.#pieces.cut(t);
    this.#crossings.interrupt(t, 0);
  }

  /** It needs no stops, but hears in this way of those that the driver makes. */
  nextStop(t: number): number {
    this.#crossings.interrupt(t, 1);
    return Infinity;
  }

  interpolant(): Interpolant {
    return interpolantOf(this.#pieces, this.#pieces.last(Math.max(1, this.#added)));
  }

  /** Removes the pieces of a step that was not kept. */
  #takeBack(): void {
    if (!this.#kept) this.#pieces.drop(this.#added), this.#added = 0;
  }

  /** Solves from (from, y) up to the first crossing, which it returns, or to `end`. The piece is empty if that is at once. */
  #solvePiece(from: number, end: number, y: Float64Array): Crossing | undefined {
    const piece = this.#piece, { ofState } = this.#form.varying!, tiny = shortest(from, this.#form);
    const solveTo = (to: number) => this.#collocation.solve(piece.from = from, (piece.to = to) - from, y);
    const search = (to: number) => this.#crossings.find(this.#path, from, this.#timesIn(from, to));
    piece.to = from;
    if (ofState) solveTo(end);
    let crossing = search(end);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      if (crossing && crossing.t - from <= tiny) return piece.to = from, crossing;
      const to = crossing && end - crossing.t > shortest(end, this.#form) ? crossing.t : end;
      if (Math.abs(to - piece.to) <= shortest(to, this.#form) + this.#miss * (to - from) && piece.to > from) break;
      solveTo(to);
      if (!ofState || !(crossing = search(Math.min(end, to + OVERHANG * (to - from))))) break;
    }
    return crossing;
  }

  #timesIn(from: number, to: number): Float64Array {
    const places = this.#places, times = this.#times;
    for (let j = 0; j < places.length; j++) times[j] = from + places[j] * (to - from);
    return times;
  }
}
