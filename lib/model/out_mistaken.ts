/**
 * Catches a callback that takes its last argument, the zeroed `out`, for the state or for parameters. It would compute
 * with zeros and raise no error. Such a function reads `out` and never writes it. One that adds into it does both.
 */
import { type Dense, toView, zeros } from "../array/dense.ts";
import { tryRead } from "../array/input.ts";
import type { NumericArray } from "../array/types.ts";

/** What a call did with `out`. It `opens` it by taking the storage or a part, which may be to read or to write. */
type Use = "reads" | "writes" | "opens" | "asks";

/** No computation is likely to give this number. */
const MARKER = 0.7390851332151607;

function spyOn(view: NumericArray, uses: Set<Use>): NumericArray {
  return new Proxy(view, {
    get(target, key) {
      const member = Reflect.get(target, key);
      if (key === "re" || key === "im") return member && spyOn(member, uses);
      if (key === "get" || key === "set") uses.add(key === "get" ? "reads" : "writes");
      else if (key === "data" || typeof member === "function") uses.add("opens");
      else if (member === undefined && (typeof key === "symbol" || !(key in []))) uses.add("asks");
      return typeof member === "function" ? member.bind(target) : member;
    },
    set: () => Boolean(uses.add("writes")),
  });
}

/**
 * Repeats a call with a marked and watched `out`, and says whether it took that for an input. `value` is what the call
 * gave before, and `failed` that it gave none.
 */
export function takesOutForInput(call: (out: NumericArray) => unknown, value: Dense, failed: boolean): boolean {
  const out = zeros(value.shape, value.complex), again = zeros(value.shape, value.complex), uses = new Set<Use>();
  let returned = false;
  out.data.fill(MARKER);
  try {
    returned = tryRead(again, call(spyOn(toView(out), uses)));
  } catch {
    // What it did until then is known.
  }
  if (uses.has("writes") || out.data.some((x) => x !== MARKER)) return false;
  if (uses.has("reads") || (uses.has("asks") && (failed || value.data.some(Number.isNaN)))) return true;
  // A function may add nothing at this time, and return a copy of `out`.
  return uses.has("opens") && returned && again.data.some((x, i) => x !== value.data[i] && x !== MARKER);
}

/** The refusal of a function whose arguments before `out` have these names. */
export function outMistaken(label: string, names: readonly string[]): TypeError {
  return new TypeError(
    `Cannot solve: ${label} reads its last argument, but that is \`out\`, a zeroed array for the result. It gets no ` +
      `${names.includes("y") ? "" : "state and no "}parameters there. Write (${names.join(", ")}) => value with ` +
      "constants from the scope around it, or use formula() and `parameters`",
  );
}
