/** Long lists of numbers in few bytes: rounded to a grain that no zoom will show, and written as differences. */

/** The numbers become whole multiples of `quantum` beyond `origin`; with `log`, their logarithms do. */
export interface Grain {
  readonly origin: number;
  readonly quantum: number;
  readonly log: boolean;
}

/** What it takes to read a list back from its bytes. Without a grain they are the numbers' own. */
export interface Coding {
  readonly count: number;
  readonly grain?: Grain;
  /** 1 if the bytes hold differences, and 2 if differences of those. */
  readonly order?: number;
}

/** Numbers far out of sight are held here, so that their differences stay whole numbers. */
const FAR = 2 ** 49;

/** Each code is 0 for a gap, or one more than the difference with its sign in the last bit; seven bits go in a byte. */
function differences(values: Float64Array, { origin, quantum, log }: Grain, order: number): Uint8Array {
  const bytes = new Uint8Array(8 * values.length);
  let at = 0, last = 0, slope = 0;
  for (const value of values) {
    let code = 0;
    if (Number.isFinite(value)) {
      const exact = ((log ? Math.log10(Math.max(0, value)) : value) - origin) / quantum;
      const whole = Math.max(-FAR, Math.min(FAR, Math.round(exact))), change = whole - last - slope;
      code = 1 + (change < 0 ? -2 * change - 1 : 2 * change);
      if (order === 2) slope = whole - last;
      last = whole;
    }
    for (; code >= 128; code = Math.floor(code / 128)) bytes[at++] = 128 + code % 128;
    bytes[at++] = code;
  }
  return bytes.subarray(0, at);
}

export function encode(values: Float64Array, grain?: Grain): { coding: Coding; bytes: Uint8Array } {
  if (!grain) return { coding: { count: values.length }, bytes: new Uint8Array(values.slice().buffer) };
  const [first, second] = [1, 2].map((order) => differences(values, grain, order));
  const order = second.length <= first.length ? 2 : 1;
  return { coding: { count: values.length, grain, order }, bytes: order === 2 ? second : first };
}

/** The lists whose bytes follow one another in `bytes`. */
export function decode(codings: readonly Coding[], bytes: Uint8Array): Float64Array[] {
  let at = 0;
  return codings.map(({ count, grain, order }) => {
    if (!grain) return new Float64Array(bytes.slice(at, at += 8 * count).buffer);
    let last = 0, slope = 0;
    return new Float64Array(count).map(() => {
      let code = 0, unit = 1;
      for (; bytes[at] >= 128; unit *= 128) code += unit * (bytes[at++] - 128);
      code += unit * bytes[at++];
      if (code === 0) return NaN;
      const step = slope + (code % 2 === 0 ? -code / 2 : (code - 1) / 2);
      if (order === 2) slope = step;
      const warped = grain.origin + grain.quantum * (last += step);
      return grain.log ? 10 ** warped : warped;
    });
  });
}
