/**
 * The times at which the switches that depend on time alone change their modes. Interval arithmetic proves stretches
 * of time free of them, and what remains is bisected, so no pulse is too short to be found.
 */
import { Bounds } from "./bounds.ts";
import { Cones, dependence, perProgram, type Program } from "./program.ts";
import { switchesOf } from "./switches.ts";

const MAX_JUMPS = 1e6;
/** Stretches are cut a little off their middles, so that the cuts do not fall in step with a periodic signal. */
const CUT = 0.4871;
/** Where a function only grazes zero, the bounds stay undecided in ever more stretches. Beyond so many they are dropped. */
const MAX_DOUBTFUL = 512;
/** A switch counts as always in effect if the condition for that has more nodes than this. */
const MAX_CONDITION = 64;

/** For each switch of time alone: its mode, when it has an effect, and the nodes that those two need. */
const searchesOf = perProgram((program) => {
  const switches = switchesOf(program), { graph, inputs } = program;
  if (!switches?.list.some(({ timeOnly }) => timeOnly)) return undefined;
  const cones = new Cones(graph), ofState = dependence(graph, inputs.slice(1, -1).flat());
  const searches = switches.sources.filter((_, i) => switches.list[i].timeOnly).map(({ mode, active }) => {
    if (ofState[active] || cones.of([active]).length > MAX_CONDITION) active = graph.one;
    return { mode, active, nodes: cones.of([mode, active]) };
  });
  return { searches, bounds: new Bounds(graph) };
});

/** Of two neighbouring times, the one that a user would have written. */
function plainer(a: number, b: number): number {
  return a <= 0 && b >= 0 ? 0 : String(a).length < String(b).length ? a : b;
}

/**
 * The times strictly between `from` and `to`, rising, at which a program of (t, …, parameters) has a jump or a kink
 * whatever the state is. Each is right to rounding.
 */
export function jumpTimes(program: Program, parameters: ArrayLike<number>, from: number, to: number): number[] {
  const found = searchesOf(program), times: number[] = [];
  if (!found) return times;
  const { bounds } = found, { low, high } = bounds, [time] = program.inputs[0];
  const start = Math.min(from, to), end = Math.max(from, to), tiny = 1e-30 * (end - start);
  program.inputs.at(-1)!.forEach((node, i) => low[node] = high[node] = parameters[i]);
  for (const { mode, active, nodes } of found.searches) {
    const bound = (a: number, b: number) => (low[time] = a, high[time] = b, bounds.update(nodes));
    const modeAt = (t: number) => (bound(t, t), low[mode] + 0);
    let stretches = [{ a: start, b: end, first: modeAt(start), last: modeAt(end) }];
    while (stretches.length > 0) {
      const halves: typeof stretches = [];
      for (const { a, b, first, last } of stretches) {
        bound(a, b);
        if (high[active] === 0 || bounds.isPoint(mode) && Object.is(first, last)) continue;
        const cut = a + CUT * (b - a) > a ? a + CUT * (b - a) : (a + b) / 2;
        if (cut > a && cut < b && b - a > tiny) {
          const middle = modeAt(cut);
          halves.push({ a, b: cut, first, last: middle }, { a: cut, b, first: middle, last });
        } else if (!Object.is(first, last)) times.push(plainer(a, b));
      }
      const certain = halves.filter(({ first, last }) => !Object.is(first, last));
      stretches = halves.length > MAX_DOUBTFUL + 16 * certain.length ? certain : halves;
      if (times.length + certain.length > MAX_JUMPS) {
        throw new RangeError(
          `Cannot solve: a formula switches more than ${MAX_JUMPS} times between t = ${start} and ${end}. ` +
            "Use a shorter span, or smooth the signal",
        );
      }
    }
  }
  // Rounding can make a mode flicker near a root, and several switches can share one.
  const apart = (a: number, b: number) =>
    b - a > Math.max(tiny, 16 * Number.EPSILON * Math.max(Math.abs(a), Math.abs(b)));
  let latest = start;
  return times.sort((a, b) => a - b).filter((t) => apart(latest, t) && apart(t, end) && (latest = t, true));
}
