/**
 * Prints the time and memory of each family at a usual size and at about ten times that, each from a fresh process.
 * Usage: `growth.ts [FAMILY]`.
 */
import { resourceUsage } from "node:process";
import { FAMILIES } from "./families.ts";
import { best, timed } from "./measure.ts";
import { duration, inFreshProcess, printLine } from "./programs.ts";

/** Seconds, and the most mebibytes that the process held during the first answer. */
type Cost = { first: number; warm: number; memory: number };

async function measure(name: string, size: number): Promise<Cost> {
  const { prepare, slack } = FAMILIES[name];
  let work: ReturnType<typeof prepare>;
  const [first, one] = await timed(() => (work = prepare(size))()), memory = resourceUsage().maxRSS / 1024;
  if (!(Math.abs(one - 1) < slack)) throw new Error(`In ${name} of size ${size}, ${one} should be 1`);
  return { first, warm: await best(work!, 0.5), memory };
}

const [chosen, size] = Deno.args;
if (chosen && !(chosen in FAMILIES)) throw new RangeError(`The families are ${Object.keys(FAMILIES).join(", ")}`);
if (size) console.log(JSON.stringify(await measure(chosen, Number(size))));
else {
  printLine("Family", "Sizes", "Time", "First answer", "Peak memory, MiB");
  printLine(...Array(5).fill("---"));
  for (const name of chosen ? [chosen] : Object.keys(FAMILIES)) {
    const { sizes, unit } = FAMILIES[name], costs: Cost[] = [];
    for (const size of sizes) costs.push(await inFreshProcess("growth.ts", name, `${size}`));
    const both = (show: (cost: Cost) => string) => costs.map(show).join(" → ");
    const times = [both(({ warm }) => duration(warm)), both(({ first }) => duration(first))];
    printLine(name, `${sizes.join(" → ")} ${unit}`, ...times, both(({ memory }) => memory.toFixed(0)));
  }
}
