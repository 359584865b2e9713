/** The loop over pairs of paths in C. It joins neighbouring pairs into one vector, so their layout stays as it is. */
import { Source } from "../formula/c/source.ts";
import { emitPairs, type PairLoop } from "../formula/emit/pairs.ts";
import { dependence, neededNodes, type Program } from "../formula/graph/program.ts";
import { addressOf } from "../platform/ffi.ts";
import { heapBuffer } from "../wasm/heap.ts";
import type { Builder } from "./builder.ts";

function build(builder: Builder, { graph, inputs, outputs }: Program, own: readonly number[]): PairLoop | undefined {
  const varies = dependence(graph, own.flatMap((k) => inputs[k])), source = new Source();
  const needed = neededNodes(graph, outputs, (node) => !varies[node]), isNeeded = new Set(needed);
  const kept = needed.filter((node) => !varies[node] && graph.kind(node) !== "constant");
  const shared = inputs.flatMap((_, k) => own.includes(k) ? [] : [k]), common = shared.flatMap((k) => inputs[k]);
  // The stage starts with plain doubles: the addresses of `out` and of each own input, and then the other inputs.
  const addresses = 1 + own.length;
  source.reserve(Math.ceil((addresses + common.length) / builder.lanes));
  const [commonAt, keptAt, outAt, ...ownAt] = [common, kept, outputs, ...own.map((k) => inputs[k])]
    .map(({ length }) => source.reserve(length));
  source.define("once", { graph, inputs: [common], outputs: kept });
  source.define("each", { graph, inputs: [kept, ...own.map((k) => inputs[k])], outputs });
  const loads = own.map((k, j) => {
    const { length } = inputs[k], used = [...inputs[k].keys()].filter((i) => isNeeded.has(inputs[k][i]));
    const joins = used.map((i) => `stage[${ownAt[j] + i}] = join(pairs, ${i});`).join(" ");
    const copies = `some(${length}) onStage(${ownAt[j]}) = inArray(${1 + j});`;
    return joins && `aim(${1 + j}, ${length}); if (full) { ${joins} } else ${copies}`;
  });
  const routine = builder.routine(
    source,
    `
    const double *given = (double *) stage;
    Pair *arrays[${addresses}], *pairs[LANES / 2];
    for (int k = 0; k < ${addresses}; k++) arrays[k] = (Pair *) (u64) given[k];
    for (int i = 0; i < ${common.length}; i++) stage[${commonAt} + i] = all(given[${addresses} + i]);
    once(stage, stage + ${keptAt}, stage + ${commonAt});
    #define aim(k, entries) EACH_PAIR(p) pairs[p] = arrays[k] + (first + p) * entries
    /* The last vector may be short. Its other lanes keep old values, and their results are dropped. */
    #define some(entries) for (long p = 0, width = entries; first + p < count; p++) for (int i = 0; i < entries; i++)
    #define onStage(place) ((Pair *) (stage + place + i))[p]
    #define inArray(k) arrays[k][(first + p) * width + i]
    for (long first = 0; first < count; first += LANES / 2) {
      int full = __builtin_expect(first + LANES / 2 <= count, 1);
      ${loads.join("\n")}
      each(${["stage", ...[outAt, keptAt, ...ownAt].map((place) => `stage + ${place}`)].join(", ")});
      aim(0, ${outputs.length});
      if (!full) some(${outputs.length}) inArray(0) = onStage(${outAt});
      else _Pragma("GCC unroll 16") for (int i = 0; i < ${outputs.length}; i++) part(pairs, i, stage[${outAt} + i]);
    }
    return 0;`,
  );
  if (!routine) return undefined;
  const { stage, run } = routine, origin = addressOf(heapBuffer());
  return (pairs, out, given) => {
    let at = 0;
    stage[at++] = origin + out.byteOffset;
    for (const k of own) stage[at++] = origin + given[k].byteOffset;
    for (const k of shared) for (let i = 0; i < inputs[k].length; i++) stage[at++] = given[k][i];
    run(pairs);
  };
}

/** The stand-in for `emitPairs`. */
export function pathLanes(builder: Builder): typeof emitPairs {
  return (program, own) => build(builder, program, own) ?? emitPairs(program, own);
}
