// @ts-nocheck: tests are untyped
import { backendFor } from "../../lib/linalg/dense/backend.ts";
import * as la from "../../lib/linalg/mod.ts";
import { useOpenBlas, useWebAssembly } from "../../lib/native/mod.ts";
import { withWorkspace } from "../../lib/wasm/workspace.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";
import { hasOpenBlas, randomView } from "./plain.ts";

function workload(n, complex) {
  const A = randomView(n, n, n, complex, 0.3), H = la.add(A, la.adjoint(A)), B = randomView(1, n, 37, complex);
  const { lower, upper, permutation } = la.lu(A), { values, vectors } = la.eigh(H);
  return {
    product: la.multiply(A, B),
    exponential: la.expm(A),
    solution: la.linearSolve(A, B),
    spectralNorm: la.norm(A, 2),
    ...{ lower, upper, permutation, values, vectors },
  };
}

Deno.test({
  name: "useOpenBlas() gives the results of the built-in kernels, also after the memory has grown",
  ignore: !hasOpenBlas(),
  fn() {
    const cases = [[31, false], [31, true], [64, false], [53, true]], expected = cases.map((c) => workload(...c));
    try {
      assert(useOpenBlas().includes("OpenBLAS"));
      const backend = backendFor(100), called = new Set();
      for (const name of ["product", "factor", "hermitianEigen"]) {
        const routine = backend[name].bind(backend);
        backend[name] = (...operands) => (called.add(name), routine(...operands));
      }
      withWorkspace((workspace) => {
        workspace.floats(2 ** 21);
        cases.forEach((c, k) => {
          for (const [name, value] of Object.entries(workload(...c))) {
            assertClose(value, expected[k][name], 1e-12 * la.norm(value), `${name} of ${c}`);
          }
        });
      });
      assertEquals(called.size, 3);
      assertThrows(() => la.inverse(randomView(1, 30, 30, false, 0)), RangeError, "singular");
    } finally {
      useWebAssembly();
    }
    assertEquals(backendFor(100), undefined);
  },
});

Deno.test({
  name: "useOpenBlas() says how to install a library that is missing",
  ignore: !permitted("ffi"),
  fn() {
    assertThrows(() => useOpenBlas({ path: "./no-such-library.so" }), Error, /no-such-library.*apt install/s);
    assertEquals(backendFor(100), undefined);
  },
});

Deno.test("useOpenBlas() names the permission that it lacks, and refuses bad options", { permissions: "none" }, () => {
  assertThrows(() => useOpenBlas(), Error, "--allow-ffi");
  assertThrows(() => useOpenBlas({ path: 3 }), TypeError, "path is 3");
  assertThrows(() => useOpenBlas({ threads: 1 }), TypeError, "unknown option");
});
