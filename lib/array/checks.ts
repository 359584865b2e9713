/** Checks of scalar arguments and option objects. In each, `action` completes the words "Cannot …". */

/** A value as a message should show it. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  if (value instanceof Promise) return "a promise";
  if (Array.isArray(value)) return "an array";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** What SciPy, QuTiP and DifferentialEquations.jl call our options, in lower case and without underscores. */
const FOREIGN_NAMES: Record<string, string[]> = {
  atol: ["abstol"],
  rtol: ["reltol"],
  saveAt: ["teval", "tlist"],
  stops: ["tstops"],
  span: ["tspan"],
  y0: ["u0", "psi0", "rho0"],
  maxStep: ["dtmax"],
  maxSteps: ["maxiters", "nsteps"],
  observe: ["eops"],
  jumps: ["cops"],
  jacobian: ["jac"],
  sparsity: ["jacsparsity"],
  parameters: ["args", "params"],
  paths: ["ntraj", "trajectories"],
  start: ["x0"],
};

/** Refuses anything but an object whose keys are all in `known`. */
export function checkOptions(action: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new TypeError(`Cannot ${action}: got ${describeValue(options)}, but need an object { ${known.join(", ")} }`);
  }
  for (const key of Object.keys(options)) {
    if (known.includes(key)) continue;
    const plain = key.toLowerCase().replaceAll("_", "");
    const twin = known.find((name) => name.toLowerCase() === plain || FOREIGN_NAMES[name]?.includes(plain));
    const hint = twin ? `Did you mean "${twin}"?` : `The options are ${known.join(", ")}`;
    throw new TypeError(`Cannot ${action}: unknown option ${JSON.stringify(key)}. ${hint}`);
  }
}

/** Refuses the arguments of a call that takes none. Notebooks check no types, so they would be ignored in silence. */
export function checkNoOptions(action: string, given: ArrayLike<unknown>): void {
  const [options = {}] = Array.from(given);
  if (options?.constructor === Object && Object.values(options).every((value) => value === undefined)) return;
  throw new TypeError(`Cannot ${action}: got ${describeValue(options)}, but it has no options`);
}

/** The error for a value that is not the `wanted` number: a `RangeError` if it is a number at all. */
export function badNumber(action: string, name: string, value: unknown, wanted: string): Error {
  const message = `Cannot ${action}: ${name} is ${describeValue(value)}, but must be ${wanted}`;
  return typeof value === "number" ? new RangeError(message) : new TypeError(message);
}

/** Returns `value` if it is a number for which `holds` is true. `wanted` says that in words. */
export function checkNumber(
  action: string,
  name: string,
  value: unknown,
  wanted = "a finite number",
  holds: (value: number) => boolean = Number.isFinite,
): number {
  if (typeof value === "number" && holds(value)) return value;
  throw badNumber(action, name, value, wanted);
}

/** Returns `value` if it is finite and above zero. */
export function checkPositive(action: string, name: string, value: unknown): number {
  return checkNumber(action, name, value, "a finite number above 0", (x) => x > 0 && x < Infinity);
}

/** Returns `value` if it is finite and not below zero. */
export function checkNonNegative(action: string, name: string, value: unknown): number {
  return checkNumber(action, name, value, "a finite number, 0 or more", (x) => x >= 0 && x < Infinity);
}

/** Returns `value` if it is a whole number from `least` to `most`. */
export function checkInteger(action: string, name: string, value: unknown, least = 1, most = Infinity): number {
  const wanted = most === Infinity ? `a whole number, ${least} or more` : `a whole number from ${least} to ${most}`;
  return checkNumber(action, name, value, wanted, (x) => Number.isSafeInteger(x) && x >= least && x <= most);
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<T>(action: string, name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  const list = choices.map(describeValue).join(", ");
  const message = `Cannot ${action}: ${name} is ${describeValue(value)}, but must be one of ${list}`;
  throw typeof value === typeof choices[0] ? new RangeError(message) : new TypeError(message);
}

/** Returns `value` if it is true or false. */
export function checkFlag(action: string, name: string, value: unknown): boolean {
  return checkChoice(action, name, value, [true, false]);
}

/** Refuses anything but a function. */
export function checkFunction(action: string, name: string, value: unknown): void {
  if (typeof value !== "function") {
    throw new TypeError(`Cannot ${action}: ${name} is ${describeValue(value)}, but must be a function`);
  }
}
