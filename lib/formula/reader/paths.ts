/**
 * Follows both ways of a condition that is not known, and joins them again by `select` nodes.
 *
 * There is one state, and a journal of what was overwritten in it. A path that jumps (by `return`, `break`, `continue`,
 * or to the end of its `if`) is parked as its condition and a position in the journal, and the other paths go on. At
 * the target of the jump, the journal tells what the parked path saw.
 */
import type { Graph, Node } from "../graph/graph.ts";
import { Choice, isNumeric, Refusal, type Store, Unknown, type Value } from "./values.ts";

/** Where a jump goes. */
export type Target = object | string;

interface Moment {
  /** The length of the journal. */
  readonly position: number;
  /** Stores that were born at this time or later did not exist. */
  readonly time: number;
}

interface Parked extends Moment {
  readonly target: Target;
  /** The condition under which the path is taken, given that the innermost region was entered. */
  guard: Node;
  readonly value: Value;
}

/** More jumps than this, all waiting, come from a loop that only an unknown value could end. */
const MAX_PARKED = 20_000;

export class Paths {
  /** Advances whenever a path forks or is parked. */
  time = 0;
  /** The unknown conditions that were met, in their order. */
  readonly conditions: Node[] = [];
  readonly #graph: Graph;
  readonly #journal: { store: Store<unknown>; key: unknown; old: Value }[] = [];
  readonly #parked: Parked[] = [];
  /** The condition under which the present path is still followed, given that the innermost region was entered. */
  #live: Node;
  #forks = 0;

  constructor(graph: Graph) {
    this.#graph = graph;
    this.#live = graph.one;
  }

  /** Whether the present path has jumped, so that the statements that follow are skipped. */
  get ended(): boolean {
    return this.#live === this.#graph.zero;
  }

  write<Key>(store: Store<Key>, key: Key, value: Value): void {
    if (store.born < this.time && (this.#forks > 0 || this.#parked.length > 0)) {
      this.#journal.push({ store, key, old: store.read(key) });
    }
    store.write(key, value);
  }

  /** Ends the present path. It resumes, with `value`, after the region that has this target. */
  jump(target: Target, value?: Value): void {
    if (this.ended) return;
    if (this.#parked.length > MAX_PARKED) {
      throw new Refusal(
        "only a value that changes during the solve could end this loop. Give it a fixed bound, as in " +
          "for (let i = 0; i < 20; i++), and leave it early by break",
      );
    }
    this.#parked.push({ target, guard: this.#live, value, position: this.#journal.length, time: ++this.time });
    this.#live = this.#graph.zero;
  }

  /** Runs `body`, and then takes up the paths in it that jumped to `target`. */
  region(target: Target, body: () => Value | void): Value {
    const graph = this.#graph, parked = this.#parked, outer = this.#live, first = parked.length;
    this.#live = graph.one;
    let value = body() as Value;
    if (parked.length > first) {
      const inside = parked.splice(first), leaving = inside.filter((path) => path.target !== target);
      for (const path of leaving) parked.push(path);
      if (leaving.length < inside.length) value = this.#join(inside.filter((path) => path.target === target), value);
      for (const path of leaving) path.guard = graph.apply("and", outer, path.guard);
    }
    this.#live = parked.length > first ? graph.apply("and", outer, this.#live) : outer;
    if (parked.length === 0 && this.#forks === 0 && this.#journal.length > 0) this.#journal.length = 0;
    return value;
  }

  /** `condition ? yes() : no()`, with all their effects. */
  branch(condition: Node | boolean, yes: () => Value | void, no: () => Value | void): Value {
    if (typeof condition === "boolean") return (condition ? yes() : no()) as Value;
    this.conditions.push(condition);
    const end = {};
    return this.region(end, () => {
      const fork = { position: this.#journal.length, time: ++this.time };
      this.#forks++;
      this.#live = condition;
      this.jump(end, yes() as Value);
      for (const [store, olds] of this.#changesSince(fork)) olds.forEach((old, key) => this.write(store, key, old));
      this.#forks--;
      this.#live = this.#graph.apply("not", condition);
      return no();
    });
  }

  /** `condition ? yes : no`. */
  merge(condition: Node, yes: Value, no: Value): Value {
    if (yes instanceof Choice && yes.condition === condition) yes = yes.yes;
    if (no instanceof Choice && no.condition === condition) no = no.no;
    if (Object.is(yes, no)) return yes;
    if (!isNumeric(yes) || !isNumeric(no) || isBoolean(yes) !== isBoolean(no)) return new Choice(condition, yes, no);
    const graph = this.#graph, [a, b] = [yes, no].map((x) => x instanceof Unknown ? x.node : graph.constant(Number(x)));
    if (!isBoolean(yes)) {
      const node = graph.select(condition, a, b), first = missedOf(yes), second = missedOf(no);
      if (first === undefined && second === undefined) return this.valueOf(node);
      return new Unknown(node, false, graph.select(condition, first ?? graph.zero, second ?? graph.zero));
    }
    const either = (then: Node, otherwise: Node) =>
      otherwise === graph.zero ? graph.apply("and", condition, then) : graph.select(condition, then, otherwise);
    return this.valueOf(a === graph.one ? graph.apply("or", condition, b) : either(a, b), true);
  }

  /** A node as a value, which is plain if the node is constant. */
  valueOf(node: Node, boolean = false): Value {
    const known = this.#graph.value(node);
    return known === undefined ? new Unknown(node, boolean) : boolean ? Boolean(known) : known;
  }

  /** Joins paths to the present one, the latest first, and returns their joint value. */
  #join(paths: Parked[], value: Value): Value {
    if (paths.length === 1 && this.ended && paths[0].position === this.#journal.length) {
      this.#live = paths[0].guard;
      return paths[0].value;
    }
    // Every path must look at the journal as it is now, since the joining writes to it too.
    const changes = new Map<Store<unknown>, Map<unknown, Value>>();
    const joint = new Map<Store<unknown>, Map<unknown, Value>>();
    let until = this.#journal.length;
    for (const path of paths.reverse()) {
      const alone = this.ended, join = (seen: Value, rest: Value) => alone ? seen : this.merge(path.guard, seen, rest);
      for (const [store, olds] of this.#changesSince(path, until, changes)) {
        const values = joint.get(store) ?? joint.set(store, new Map()).get(store)!;
        olds.forEach((old, key) => values.set(key, join(old, values.has(key) ? values.get(key) : store.read(key))));
      }
      until = path.position;
      value = join(path.value, value);
      this.#live = this.#graph.apply("or", this.#live, path.guard);
    }
    for (const [store, values] of joint) values.forEach((joined, key) => this.write(store, key, joined));
    return value;
  }

  /** What has been overwritten since a moment, with the values of that moment. It may extend `changes` since `until`. */
  #changesSince(
    { position, time }: Moment,
    until = this.#journal.length,
    changes = new Map<Store<unknown>, Map<unknown, Value>>(),
  ): Map<Store<unknown>, Map<unknown, Value>> {
    for (let at = until - 1; at >= position; at--) {
      const { store, key, old } = this.#journal[at];
      (changes.get(store) ?? changes.set(store, new Map()).get(store)!).set(key, old);
    }
    for (const store of changes.keys()) if (store.born >= time) changes.delete(store);
    return changes;
  }
}

function missedOf(value: Value): Node | undefined {
  return value instanceof Unknown ? value.missed : undefined;
}

function isBoolean(value: Value): boolean {
  return value instanceof Unknown ? value.boolean : typeof value === "boolean";
}
