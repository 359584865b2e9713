/** The rate of the product kernel on arrays in its own memory, as a solver calls it. No public call is this bare. */
import { multiplyInto } from "../../lib/linalg/product.ts";
import { Workspace } from "../../lib/linalg/workspace.ts";
import { plainProduct, randomData } from "../../tests/linalg/plain.ts";
import { type Case, relativeError } from "../row.ts";

const workspace = new Workspace("heap");

function product(n: number, complex: boolean): Case<void> {
  const [out, a, b] = [0, 1, 2].map((seed) => workspace.copy(randomData(seed, (complex ? 2 : 1) * n * n)));
  const name = `product kernel, ${complex ? "complex" : "real"} ${n}`;
  return {
    name,
    run: () => multiplyInto(out, a, b, n, n, n, complex),
    check() {
      if (!(relativeError(out, plainProduct(a, b, n, n, n, complex)) < 1e-14)) throw new Error(`${name} is wrong`);
    },
    remark: (seconds) => `${((complex ? 8 : 2) * n ** 3 / seconds / 1e9).toFixed(1)} GFlop/s`,
  };
}

export default [...[6, 12, 30, 64, 256].map((n) => product(n, false)), ...[6, 30].map((n) => product(n, true))];
