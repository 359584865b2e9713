/** The global names that formulas have: `Math`, the classes of arrays, and a few functions of `Number` and `Object`. */
import { UNARY_MATH } from "../graph/operations.ts";
import type { Machine } from "./machine.ts";
import { isList } from "./members.ts";
import { Callable, describe, Fields, isNumeric, List, Refusal, type Value } from "./values.ts";

function callable(machine: Machine, call: (...args: Value[]) => Value, members: Record<string, Value> = {}): Callable {
  return new Callable((args) => call(...args), machine.fields(Object.entries(members)));
}

function arrayClass(machine: Machine, convert?: List["convert"]): Callable {
  function blank(length: Value): Value[] {
    const count = machine.known(length ?? 0, "the length of this array");
    if (!(Number.isInteger(count) && count >= 0)) throw new Refusal(`an array cannot have the length ${count}`);
    machine.spend(count);
    return Array(count);
  }
  function from(source: Value, callback?: Value): List {
    const items = source instanceof Fields ? blank(source.read("length")).fill(undefined) : machine.items(source);
    return machine.list(callback ? items.map((item, i) => machine.call(callback, [item, i])) : items, convert);
  }
  function construct(...args: Value[]): List {
    if (args.length === 1 && isNumeric(args[0])) {
      return machine.list(convert ? blank(args[0]).fill(0) : blank(args[0]), convert);
    }
    return convert && args.length > 0 ? from(args[0]) : machine.list(args, convert);
  }
  return callable(machine, construct, {
    from: callable(machine, from),
    of: new Callable((args) => machine.list(args, convert)),
    isArray: callable(machine, (value) => isList(machine, value)),
  });
}

function mathObject(machine: Machine): Fields {
  const folding = (op: "min" | "max" | "hypot", empty: number) =>
    new Callable(([first = empty, ...rest]) =>
      rest.reduce(
        (a, b) => machine.apply(op, a, b),
        op === "hypot" && rest.length === 0 ? machine.apply("abs", first) : machine.number(first),
      )
    );
  const whole = (call: (...args: number[]) => number) =>
    new Callable((args) => call(...args.map((arg) => machine.known(arg, "an argument of this function of integers"))));
  return machine.fields([
    ...Object.getOwnPropertyNames(Math).flatMap((name): [string, Value][] => {
      const value = Math[name as keyof Math];
      return typeof value === "number" ? [[name, value]] : [];
    }),
    ...UNARY_MATH.map((op): [string, Value] => [op, new Callable(([a]) => machine.apply(op, a))]),
    ...Object.entries({
      pow: new Callable(([a, b]) => machine.apply("pow", a, b)),
      atan2: new Callable(([a, b]) => machine.apply("atan2", a, b)),
      min: folding("min", Infinity),
      max: folding("max", -Infinity),
      hypot: folding("hypot", 0),
      imul: whole(Math.imul),
      clz32: whole(Math.clz32),
      random: new Callable(() => {
        throw new Refusal("a formula must give the same value each time. State noise by a stochastic problem");
      }),
    }),
  ]);
}

function objectClass(machine: Machine): Callable {
  const listing = (pick: (key: string, value: Value) => Value) =>
    callable(machine, (object) =>
      machine.each(object, (one) => {
        if (one instanceof List) return machine.list(machine.items(one).map((item, i) => pick(String(i), item)));
        if (one instanceof Fields) {
          return machine.list(Object.keys(Object.fromEntries(one.entries)).map((key) => pick(key, one.read(key))));
        }
        throw new Refusal(`this needs an object, but gets ${describe(one)}`);
      }));
  return callable(machine, () => machine.fields([]), {
    keys: listing((key) => key),
    values: listing((_, value) => value),
    entries: listing((key, value) => machine.list([key, value])),
    freeze: new Callable(([value]) => value),
  });
}

const INTEGER_ARRAYS = { Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array };

/** The value of a global name. `null` stands for a name that formulas do not have. */
export function globalValue(machine: Machine, name: string): Value {
  const isNaN = callable(machine, (x) => machine.binary("!==", x, x));
  const isFinite = callable(machine, (x) => machine.binary("===", machine.binary("-", x, x), 0));
  if (Object.hasOwn(INTEGER_ARRAYS, name)) {
    const type = INTEGER_ARRAYS[name as keyof typeof INTEGER_ARRAYS];
    return arrayClass(machine, (value) => type.of(machine.known(value, "an entry of this array of integers"))[0]);
  }
  switch (name) {
    case "undefined":
      return undefined;
    case "NaN":
    case "Infinity":
      return Number(name);
    case "Math":
      return mathObject(machine);
    case "Array":
      return arrayClass(machine);
    case "Float64Array":
      return arrayClass(machine, (value) => machine.number(value));
    case "Float32Array":
      return arrayClass(machine, (value) => machine.apply("fround", value));
    case "Object":
      return objectClass(machine);
    case "Boolean":
      return callable(machine, (value) => machine.not(machine.not(value)));
    case "Number": {
      const { EPSILON, MAX_VALUE, MIN_VALUE, MAX_SAFE_INTEGER, POSITIVE_INFINITY, NEGATIVE_INFINITY } = Number;
      const constants = { EPSILON, MAX_VALUE, MIN_VALUE, MAX_SAFE_INTEGER, POSITIVE_INFINITY, NEGATIVE_INFINITY, NaN };
      return callable(machine, (value) => machine.number(value), { ...constants, isNaN, isFinite });
    }
    case "isNaN":
      return isNaN;
    case "isFinite":
      return isFinite;
    case "__name": // esbuild wraps inner functions in it, to keep their names.
      return new Callable(([value]) => value);
  }
  return null;
}
