/** Checks one set of data against what the model gives, and lists its measurements. */
import { type Dense, describeShape, sameShape, sizeOf } from "../array/dense.ts";
import { toDense, toVector } from "../array/input.ts";
import type { ArrayInput, RealInput } from "../array/types.ts";
import type { Layout } from "../model/user_function.ts";

/** One number that was measured. */
export interface Measurement {
  readonly value: number;
  /** One over its σ. */
  readonly weight: number;
  /** Its place among the doubles of the data, and among those of the solution at the sorted times. */
  readonly at: number;
  readonly saved: number;
  /** The share of its set's times that come before it. */
  readonly place: number;
  /** The measurement of the same quantity just before it, or −1, and the mean of that quantity. */
  readonly previous: number;
  readonly mean: number;
}

/** The times of a set, with the rows that have one in the order of the solve. */
export interface Times {
  readonly given: Float64Array;
  readonly order: readonly number[];
  readonly sorted: Float64Array;
}

const ACTION = "fit", LENIENT = { action: ACTION, allowNonFinite: true };

/** `prefix` begins the names of the set's members in messages. */
export function readTimes(times: RealInput, prefix: string, [first, last]: readonly number[]): Times {
  const given = toVector(times, `${prefix}times`, LENIENT), direction = last < first ? -1 : 1;
  const slack = 8 * Number.EPSILON * Math.max(Math.abs(first), Number.isFinite(last) ? Math.abs(last) : 0);
  const outside = given.findIndex((t) =>
    (first - t) * direction > slack || (t - last) * direction > slack || Math.abs(t) === Infinity
  );
  if (outside >= 0) {
    throw new RangeError(
      `Cannot ${ACTION}: ${prefix}times[${outside}] is ${given[outside]}, but must lie in the span [${first}, ${last}]`,
    );
  }
  const order = [...given.keys()].filter((k) => !Number.isNaN(given[k])).sort((a, b) =>
    direction * (given[a] - given[b])
  );
  return { given, order, sorted: new Float64Array(order.map((k) => given[k])) };
}

/** An array with a row for each time, from that or from a list of columns. It gives `undefined` if neither fits. */
function asRows({ shape, complex, data }: Dense, count: number, { shape: each }: Layout): Dense | undefined {
  const size = sizeOf(each), rows = { shape: [count, ...each], complex, data };
  if (sameShape(shape, rows.shape) || sameShape(shape, [count, size]) || (size === 1 && sameShape(shape, [count]))) {
    return rows;
  }
  if (!sameShape(shape, [size, count])) return undefined;
  const plane = size * count;
  return {
    ...rows,
    data: data.map((_, at) => data[at - at % plane + at % size * count + Math.floor(at % plane / size)]),
  };
}

function readSigma(given: RealInput, name: string, count: number, layout: Layout): Float64Array {
  const sigma = toDense(given, name, { ...LENIENT, complex: false });
  const { shape, data } = sigma;
  const size = sizeOf(layout.shape);
  const all = new Float64Array(count * size), rows = asRows(sigma, count, layout);
  if (rows) return rows.data;
  if (data.length === 1 || sameShape(shape, layout.shape)) return all.map((_, at) => data[at % data.length]);
  if (sameShape(shape, [count])) return all.map((_, at) => data[Math.floor(at / size)]);
  throw new TypeError(
    `Cannot ${ACTION}: ${name} is ${describeShape(shape)}, but must be one number, one for each time, one for each ` +
      "observed quantity, or shaped like data",
  );
}

/** The data as rows, their σ, and the measurements among them, which will be numbered from `first` on. */
export function readData(
  given: { data: ArrayInput; sigma?: RealInput },
  prefix: string,
  { given: { length: count }, order }: Times,
  layout: Layout,
  first: number,
): { rows: Dense; sigma?: Float64Array; measurements: Measurement[] } {
  const data = toDense(given.data, `${prefix}data`, LENIENT);
  const rows = asRows(data, count, layout);
  const size = sizeOf(layout.shape);
  if (!rows || data.complex !== layout.complex) {
    const kind = (complex: boolean) => data.complex === layout.complex ? "" : complex ? "complex and " : "real and ";
    const actual = kind(data.complex) + describeShape(data.shape);
    const wanted = kind(layout.complex) + describeShape([count, ...layout.shape]);
    throw new TypeError(
      `Cannot ${ACTION}: ${prefix}data is ${actual}, but at ${count} times the model is ${wanted}. Let \`observe\` give ` +
        "what was measured",
    );
  }
  const sigma = given.sigma === undefined ? undefined : readSigma(given.sigma, `${prefix}sigma`, count, layout);
  const measurements: Measurement[] = [];
  for (let quantity = 0; quantity < (layout.complex ? 2 : 1) * size; quantity++) {
    const part = Math.floor(quantity / size);
    const i = quantity % size;
    const atOf = (row: number) => (part * count + row) * size + i;
    const values = order.map((row) => rows.data[atOf(row)]), present = values.filter((value) => !Number.isNaN(value));
    const mean = present.reduce((a, b) => a + b, 0) / present.length, begin = measurements.length;
    values.forEach((value, k) => {
      if (Number.isNaN(value)) return;
      const row = order[k], width = sigma?.[row * size + i] ?? 1;
      if (!Number.isFinite(value)) {
        throw new RangeError(`Cannot ${ACTION}: ${prefix}data is ${value} in row ${row}. Mark a missing value as NaN`);
      }
      if (!(width > 0)) {
        throw new RangeError(`Cannot ${ACTION}: ${prefix}sigma is ${width} in row ${row}, but must be above 0`);
      }
      if (width === Infinity) return;
      const previous = measurements.length > begin ? first + measurements.length - 1 : -1;
      const saved = (part * order.length + k) * size + i;
      measurements.push({ value, weight: 1 / width, at: atOf(row), saved, place: k / order.length, previous, mean });
    });
  }
  return { rows, sigma, measurements };
}
