// @ts-nocheck: tests are untyped
import { Buffer } from "node:buffer";
import { zipSync } from "fflate";
import { fromArray, toArray } from "@lieflow/lieflow";
import { readMatrixMarket, readNpy, readNpz, readTable, writeNpz } from "@lieflow/lieflow/io";
import { npyPieces } from "../../lib/io/npy.ts";
import { assertClose, assertEquals, assertRejects } from "../support/assert.ts";
import { seeded } from "../support/random.ts";
import { testWithFile } from "./support.ts";

/** `numpy.savez_compressed` wrote it. */
const FIXTURE = new URL("fixtures/arrays.npz", import.meta.url);

testWithFile("readNpz() opens an archive of NumPy, and writeNpz() keeps every name and bit", async (path) => {
  const { t, psi } = await readNpz(FIXTURE);
  assertClose(t, [0, 1, 2], 0);
  assertClose(psi, { re: [[1, 0], [3, 4]], im: [[0, 2], [0, -1]] }, 0);
  assertEquals(Object.keys(await readNpz(FIXTURE, { names: ["psi"] })), ["psi"]);
  await assertRejects(() => readNpz(FIXTURE, { names: ["y"] }), RangeError, 'one of "t", "psi"');

  const listed = (arrays) => Object.entries(arrays).map(([name, array]) => [name, toArray(array)]);
  for (const arrays of [{}, { re: [1], im: [2] }, { psi, "Ω a/b.npy": [NaN, -0, 5e-324], ["__proto__"]: [] }]) {
    await writeNpz(path, arrays);
    assertEquals(listed(await readNpz(path)), listed(arrays));
  }
  for (const bad of [[[1]], fromArray([1]), new Map(), null]) {
    await assertRejects(() => writeNpz(path, bad), TypeError, "arrays by name");
  }
  await assertRejects(() => writeNpz(path, { "../a": [1] }), RangeError, "out of the archive");
  await assertRejects(() => writeNpz(path, { a: [1], label: "x" }), TypeError, "label");
  assertEquals(Object.keys(await readNpz(path)).length, 3);
});

/** An archive of arrays of `length` bytes. Each holds `held` bytes, whatever the directory claims. */
function claiming(names, length, held) {
  const [header] = npyPieces({ shape: [length], complex: false, data: [] }, false);
  const start = Buffer.from(Buffer.from(header).toString("latin1").replace("<f8", "|u1"), "latin1");
  const random = seeded(1), member = Buffer.concat([start, Uint8Array.from({ length: held }, () => 128 * random())]);
  const bytes = Buffer.from(zipSync(Object.fromEntries(names.map((name) => [name, member]))));
  for (let at = -1; (at = bytes.indexOf("PK\x01\x02", at + 1)) >= 0;) {
    bytes.writeUint32LE(start.length + length, at + 24);
  }
  return bytes;
}

testWithFile("readNpz() refuses an archive beyond its limit by the headers alone, and one that lies", async (path) => {
  // The members end early, so any attempt to unpack them whole would be reported as damage.
  await Deno.writeFile(path, claiming(["a.npy", "b.npy"], 2 ** 27 + 1, 2 ** 18));
  await assertRejects(() => readNpz(path), RangeError, "limited to 2 GiB");
  await Deno.writeFile(path, claiming(["a.npy"], 8, 2 ** 16));
  await assertRejects(() => readNpz(path), SyntaxError, "do not match their size");
  await Deno.writeFile(path, (await Deno.readFile(FIXTURE)).subarray(0, 200));
  await assertRejects(() => readNpz(path), SyntaxError, "cut short");
});

testWithFile("every reader says what a MATLAB or HDF5 file is, and how to convert it", async (path) => {
  const hdf5 = "\x89HDF\r\n\x1a\n\0\0";
  const cases = [
    ["MATLAB 5.0 MAT-file, Platform: posix", /MATLAB.*loadmat/],
    ["MATLAB 7.3 MAT-file".padEnd(512) + hdf5, /MATLAB.*7\.3.*h5py/],
    [hdf5, /HDF5.*h5py/],
    [" ".repeat(1024) + hdf5, /HDF5.*h5py/],
  ];
  for (const [contents, message] of cases) {
    await Deno.writeFile(path, Buffer.from(contents, "latin1"));
    for (const read of [readTable, readNpy, readNpz, readMatrixMarket]) {
      await assertRejects(() => read(path), SyntaxError, message);
    }
  }
  await assertRejects(() => readNpy(FIXTURE), SyntaxError, "use readNpz");
});
