/** The parameters of a formula, and the flat array in which compiled code finds them. */

/** A number, or arrays and objects of them, which may be ragged. Flags and names are fixed when compiling. */
export type ParameterValue =
  | number
  | boolean
  | string
  | ArrayLike<number>
  | readonly ParameterValue[]
  | { readonly [name: string]: ParameterValue };

/** Parameters by name. */
export type Parameters = { readonly [name: string]: ParameterValue };

/** The entries of an array, or `undefined` for any other value. */
export function entriesOf(value: ParameterValue): ArrayLike<ParameterValue> | undefined {
  return Array.isArray(value) || ArrayBuffer.isView(value) ? value as ArrayLike<ParameterValue> : undefined;
}

function collect(value: ParameterValue, numbers: number[]): number[] {
  if (typeof value === "number") numbers.push(value);
  else if (typeof value === "object" && value !== null) {
    const entries = entriesOf(value) ?? Object.values(value);
    for (let i = 0; i < entries.length; i++) collect(entries[i], numbers);
  }
  return numbers;
}

/** All the numbers, name after name and row after row. This is the last input of every formula's program. */
export function packParameters(parameters: ParameterValue): Float64Array {
  return new Float64Array(collect(parameters, []));
}

/** Where the numbers of each parameter lie in the packed array. */
export function parameterRanges(parameters: Parameters): Map<string, { start: number; length: number }> {
  let end = 0;
  return new Map(
    Object.entries(parameters).map(([name, value]) => {
      const { length } = collect(value, []);
      return [name, { start: (end += length) - length, length }];
    }),
  );
}

/** A text that is equal for values of one form. Their numbers count only if `exact`. */
export function signature(value: ParameterValue, exact: boolean): string {
  if (typeof value === "number") return !exact ? "#" : Object.is(value, -0) ? "-0" : String(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "?";
  const entries = entriesOf(value);
  let text = "";
  if (entries) {
    for (let i = 0; i < entries.length; i++) text += signature(entries[i], exact) + ",";
    return `[${text}]`;
  }
  for (const [name, member] of Object.entries(value)) text += `${name.length}:${name}${signature(member, exact)},`;
  return `{${text}}`;
}
