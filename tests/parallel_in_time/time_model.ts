// @ts-nocheck: tests are untyped
/** Models for workers. The query of the URL picks one. */
import { lieOde, linearOde, schrodinger } from "@lieflow/lieflow";
import { toda } from "../support/toda.ts";

const span = [0, 2], onWorker = "WorkerGlobalScope" in globalThis;
const faulty = (t) => {
  if (t > 1) throw new SyntaxError("no data after 1");
  return [[0, t], [-1, 0]];
};
const models = {
  toda: () => toda(5, 2).problem,
  qubit: () => schrodinger({ H: (t) => [[t, 1], [1, -t]], y0: [1, 0], span }),
  riccati: () => linearOde({ A: (t) => [[0, 9], [-t, 0]], y0: [0], span, action: "mobius" }),
  throwingLinear: () => linearOde({ A: faulty, y0: [1, 0], span }),
  throwing: () => lieOde({ A: faulty, y0: [1, 0], span }),
  twoFaced: () => linearOde({ A: (t) => [[onWorker ? t : -t]], y0: [1], span }),
  hanging: () =>
    lieOde({
      A(t) {
        if (onWorker && t > 1) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
        return [[-1]];
      },
      y0: [1],
      span,
    }),
};

export default { problem: models[new URL(import.meta.url).search.slice(1) || "toda"](), steps: 25 };
