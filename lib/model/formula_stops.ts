/** The times at which a formula jumps or has a kink, whatever the state is. */
import { timeSlack } from "../core/schedule.ts";
import { jumpTimes } from "../formula/graph/jump_times.ts";
import { perProgram, type Program } from "../formula/graph/program.ts";

/** The search reaches this share of the span beyond its ends, since a step must also know of a jump at its very end. */
const OVERHANG = 2 ** -30;
/** An endless span is searched in stretches that grow by this factor, between these lengths, until it has so many stops. */
const GROWTH = 8, SHORTEST = 2 ** -40, LONGEST = 2 ** 80, ENOUGH = 256;

const timeFirst = perProgram(({ graph, inputs: [x, t, ...others], outputs }: Program): Program => {
  return { graph, inputs: [t, x, ...others], outputs };
});

/** The stops of a program whose input number `time`, 0 or 1, is the time. Of an endless span, the first ones. */
export function formulaStops(
  program: Program,
  time: number,
  parameters: Float64Array,
  [first, last]: readonly number[],
): number[] {
  const search = (from: number, to: number) => {
    const margin = OVERHANG * (to - from);
    return jumpTimes(time === 0 ? program : timeFirst(program), parameters, from - margin, to + margin);
  };
  if (Number.isFinite(last)) return search(first, last);
  let stops: number[] = [];
  for (let from = first, length = SHORTEST; length < LONGEST && stops.length < ENOUGH; length *= GROWTH) {
    const to = first + Math.sign(last) * length;
    if (to === from) continue;
    stops = stops.concat(search(from, to));
    from = to;
  }
  return stops;
}

/** Finds the first stops of one formula on an endless span that starts at t. */
export type StopSearch = (t: number) => readonly number[];

/**
 * The stops that follow t in a direction, as far as they are known for all formulas. The search must be repeated from the
 * last of them.
 */
export function stopsAfter(searches: readonly StopSearch[], t: number, direction: number): number[] {
  const ahead = (stop: number) => (stop - t) * direction;
  const lists = searches.map((search) => search(t).filter((stop) => ahead(stop) > timeSlack(t)));
  const reach = Math.min(
    ...lists.map((list) => list.reduce((most, stop) => Math.max(most, ahead(stop)), 0) || Infinity),
  );
  return lists.flat().filter((stop) => ahead(stop) <= reach).sort((a, b) => (a - b) * direction);
}
