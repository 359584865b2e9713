/** The members of values, among them the methods of arrays. */
import type { Machine } from "./machine.ts";
import { Callable, Fields, List, Refusal, type Value } from "./values.ts";

type Method = (machine: Machine, list: List, args: Value[]) => Value;

/** Calls back with an entry, as the methods of arrays do. */
function visit(machine: Machine, list: List, callback: Value, i: number): Value {
  return machine.call(callback, [list.items[i], i, list]);
}

/** The positions of an array that hold something. Like JavaScript, `map` and its kin skip the holes of `Array(n)`. */
function positions(machine: Machine, list: List): number[] {
  return Array.from({ length: machine.length(list) }, (_, i) => i).filter((i) => i in list.items);
}

function bounds(machine: Machine, args: Value[]): (number | undefined)[] {
  return args.map((arg) => arg === undefined ? arg : machine.known(arg, "this position in an array"));
}

function flatten(machine: Machine, items: Value[], depth: number): Value[] {
  return items.flatMap((item) => {
    const nested = depth > 0 && machine.known(isList(machine, item), "whether this entry is an array");
    return nested ? flatten(machine, machine.items(item), depth - 1) : [item];
  });
}

export function isList(machine: Machine, value: Value): Value {
  return machine.each(value, (one) => one instanceof List && !one.convert);
}

/** A method that changes its array as `change` changes a plain one. */
function changing(change: (items: Value[], args: Value[], machine: Machine, list: List) => Value | Value[]): Method {
  return (machine, list, args) => {
    const items = machine.items(list), result = change(items, args, machine, list);
    machine.spend(items.length >> 2);
    machine.resize(list, items.length);
    items.forEach((item, i) => machine.set(list, i, item));
    return result === items ? list : Array.isArray(result) ? machine.list(result) : result;
  };
}

/** A method that stops at the first entry that passes a test. */
function searching(
  passes: (machine: Machine, list: List, argument: Value, i: number) => Value,
  found: (list: List, i: number) => Value,
  otherwise: Value,
  backwards = false,
): Method {
  return (machine, list, [argument, from]) => {
    if (from !== undefined) throw new Refusal("formulas search whole arrays only. Take a slice first");
    const { paths } = machine, end = {}, order = positions(machine, list);
    return paths.region(end, () => {
      for (const i of backwards ? order.reverse() : order) {
        if (paths.ended) break;
        paths.branch(
          machine.truth(passes(machine, list, argument, i)),
          () => paths.jump(end, found(list, i)),
          () => {},
        );
      }
      return otherwise;
    });
  };
}

function reducing(backwards: boolean): Method {
  return (machine, list, [callback, ...start]) => {
    const order = backwards ? positions(machine, list).reverse() : positions(machine, list);
    if (start.length + order.length === 0) throw new Refusal("this reduces an empty array with no initial value");
    const first = start.length > 0 ? start[0] : list.items[order.shift()!];
    return order.reduce((sum: Value, i) => machine.call(callback, [sum, list.items[i], i, list]), first);
  };
}

function mapped(machine: Machine, list: List, callback: Value): Value[] {
  const items: Value[] = Array(machine.length(list));
  for (const i of positions(machine, list)) items[i] = visit(machine, list, callback, i);
  return items;
}

/** Sorts in place by exchanges of neighbours, which is stable, and the same steps whatever the values are. */
function sorted(machine: Machine, items: Value[], compare: Value, { convert }: List): Value[] {
  if (!compare && !convert) {
    throw new Refusal("this would sort numbers as text. Give the order, as in sort((a, b) => a - b)");
  }
  for (let end = 1; end < items.length; end++) {
    for (let i = end; i > 0; i--) {
      const a = items[i - 1], b = items[i];
      const swaps = machine.truth(
        compare ? machine.binary(">", machine.call(compare, [a, b]), 0) : machine.binary(">", a, b),
      );
      if (swaps === false) break;
      machine.spend();
      items[i - 1] = machine.paths.branch(swaps, () => b, () => a);
      items[i] = machine.paths.branch(swaps, () => a, () => b);
    }
  }
  return items;
}

const equals = (machine: Machine, list: List, value: Value, i: number) => machine.binary("===", list.items[i], value);
const fails = (machine: Machine, list: List, callback: Value, i: number) =>
  machine.not(visit(machine, list, callback, i));

const METHODS = new Map<Value, Method>(Object.entries(
  {
    map: (machine, list, [callback]) => machine.list(mapped(machine, list, callback), list.convert),
    flatMap: (machine, list, [callback]) => machine.list(flatten(machine, mapped(machine, list, callback), 1)),
    forEach: (machine, list, [callback]) => void mapped(machine, list, callback),
    reduce: reducing(false),
    reduceRight: reducing(true),
    filter(machine, list, [callback]) {
      const keeps = (i: number) =>
        machine.known(machine.not(fails(machine, list, callback, i)), "what filter keeps", "Use map with ?: instead");
      return machine.list(positions(machine, list).filter(keeps).map((i) => list.items[i]), list.convert);
    },
    some: searching(visit, () => true, false),
    every: searching(fails, () => false, true),
    includes: searching(equals, () => true, false),
    indexOf: searching(equals, (_, i) => i, -1),
    find: searching(visit, (list, i) => list.items[i], undefined),
    findLast: searching(visit, (list, i) => list.items[i], undefined, true),
    findIndex: searching(visit, (_, i) => i, -1),
    findLastIndex: searching(visit, (_, i) => i, -1, true),
    at(machine, list, [given]) {
      const index = machine.apply("trunc", given), back = () => machine.binary("+", index, list.length);
      return machine.get(list, machine.paths.branch(machine.truth(machine.binary("<", index, 0)), back, () => index));
    },
    slice(machine, list, args) {
      const length = machine.length(list), [start = 0, end = length] = bounds(machine, args);
      const clamp = (at: number) => at < 0 ? Math.max(0, length + at) : Math.min(at, length);
      return machine.list(list.items.slice(clamp(start), clamp(end)), list.convert);
    },
    concat: (machine, list, args) => machine.list([...machine.items(list), ...flatten(machine, args, 1)]),
    flat: (machine, list, args) => machine.list(flatten(machine, machine.items(list), bounds(machine, args)[0] ?? 1)),
    keys: (machine, list) => machine.list(machine.items(list).map((_, i) => i)),
    values: (machine, list) => machine.list(machine.items(list)),
    entries: (machine, list) => machine.list(machine.items(list).map((item, i) => machine.list([i, item]))),
    toReversed: (machine, list) => machine.list(machine.items(list).reverse(), list.convert),
    with(machine, list, [index, value]) {
      const copy = machine.list(machine.items(list), list.convert);
      const at = machine.known(index, "this position in an array");
      machine.set(copy, at < 0 ? at + machine.length(list) : at, value);
      return copy;
    },
    push(machine, list, args) {
      for (const item of args) machine.set(list, machine.length(list), item);
      return list.length;
    },
    pop(machine, list) {
      const length = Math.max(0, machine.length(list) - 1), last = machine.get(list, length);
      machine.resize(list, length);
      return last;
    },
    set(machine, list, [source, offset = 0]) {
      machine.items(source).forEach((item, i) => machine.set(list, machine.binary("+", offset, i), item));
      return undefined;
    },
    fill: changing((items, [value, ...range], machine) => items.fill(value, ...bounds(machine, range))),
    sort: changing((items, [compare], machine, list) => sorted(machine, items, compare, list)),
    toSorted: (machine, list, [compare]) =>
      machine.list(sorted(machine, machine.items(list), compare, list), list.convert),
    reverse: changing((items) => items.reverse()),
    shift: changing((items) => items.shift()),
    unshift: changing((items, args) => items.unshift(...args)),
    splice: changing((items, [start, count = Infinity, ...added], machine) => {
      const [from = 0, taken = 0] = bounds(machine, [start, count]);
      return items.splice(from, taken, ...added);
    }),
  } satisfies Record<string, Method>,
));

/** `object[key]`, which may be a method of an array. */
export function member(machine: Machine, object: Value, key: Value): Value {
  if (typeof key !== "string" || key === "length" || object instanceof Fields) return machine.get(object, key);
  const method = METHODS.get(key);
  return machine.each(object, (one) => {
    if (one instanceof List && method) return new Callable((args) => method(machine, one, args));
    if (!(one instanceof List) || /^(\d+|re|im)$/.test(key)) return machine.get(one, key);
    throw new Refusal(
      key === "get" || key === "pick"
        ? "a formula gets plain arrays, not views. Write y[0] in place of y.get(0)"
        : `arrays in formulas do not have "${key}". They have ${[...METHODS.keys()].join(", ")}`,
    );
  });
}
