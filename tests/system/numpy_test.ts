// @ts-nocheck: tests are untyped
/** Our files against Debian's NumPy (`python3-numpy`), in both directions. */
import { toArray } from "@lieflow/lieflow";
import { readNpy, readTable, writeCsv, writeNpy } from "@lieflow/lieflow/io";
import { testWithFile } from "../io/support.ts";
import { assertClose, assertEquals } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";

const ignore = !permitted("run", "env") || Deno.env.get("LIEFLOW_SYSTEM_TESTS") !== "1";

async function python(program, cwd) {
  const args = ["-c", `import numpy as np\nk = np.arange(24).reshape(2, 3, 4)\n${program}`];
  const { code, stderr } = await new Deno.Command("/usr/bin/python3", { args, cwd }).output();
  assertEquals(code, 0, new TextDecoder().decode(stderr));
}

/** f of the array k above. */
const ofK = (f) => [0, 12].map((i) => [0, 4, 8].map((j) => [0, 1, 2, 3].map((l) => f(i + j + l))));

testWithFile("readNpy() reads NumPy's number types, byte orders, layouts and versions", async (_, directory) => {
  await python(
    `
values = {"b": k % 2, "u": 10 * k, "i": k - 9, "f": k / 4 - 1, "c": k / 4 - 1j * k}
for code in "b1 u1 u2 u4 u8 i1 i2 i4 i8 f2 f4 f8 c8 c16".split():
    for version, endian, order in [(1, "<", "C"), (1, "<", "F"), (2, ">", "C"), (3, ">", "F")]:
        with open(f"{code}-{version}{order}.npy", "wb") as file:
            np.lib.format.write_array(file, values[code[0]].astype(endian + code, order=order), (version, 0))
np.save("scalar", 2.5)
np.save("empty", np.zeros((0, 3)))`,
    directory,
  );
  const expected = {
    b: ofK((k) => k % 2),
    u: ofK((k) => 10 * k),
    i: ofK((k) => k - 9),
    f: ofK((k) => k / 4 - 1),
    c: { re: ofK((k) => k / 4), im: ofK((k) => -k) },
    s: [2.5],
  };
  const names = [...Deno.readDirSync(directory)].map(({ name }) => name).filter((name) => name !== "empty.npy");
  assertEquals(names.length, 57);
  for (const name of names) assertClose(await readNpy(`${directory}/${name}`), expected[name[0]], 0, name);
  assertEquals((await readNpy(`${directory}/empty.npy`)).shape, [0, 3]);
}, ignore);

testWithFile("NumPy reads what writeNpy() and writeCsv() write, to the last bit", async (_, directory) => {
  const re = ofK((k) => k / 7), long = Float64Array.from({ length: 70000 }, (_, k) => k / 7);
  for (const order of ["C", "F"]) {
    await writeNpy(`${directory}/real${order}.npy`, re, { order });
    await writeNpy(`${directory}/complex${order}.npy`, { re, im: ofK((k) => -k) }, { order });
  }
  await writeNpy(`${directory}/long.npy`, long);
  await writeCsv(`${directory}/table.csv`, { t: [0, 1], y: re });
  await python(
    `
for order in "CF":
    for name, wanted in [("real", k / 7), ("complex", k / 7 - 1j * k)]:
        array = np.load(f"{name}{order}.npy", mmap_mode="r")
        assert array.dtype == wanted.dtype and array.flags[order] and np.array_equal(array, wanted), name
assert np.array_equal(np.load("long.npy"), np.arange(70000) / 7)
table = np.loadtxt("table.csv", delimiter=",", skiprows=1)
assert np.array_equal(table[:, 1:], k.reshape(2, 12) / 7)
np.savetxt("saved.txt", table[:, [0, 2]], header="t x")`,
    directory,
  );
  const { names, columns } = await readTable(`${directory}/saved.txt`);
  assertEquals([names, toArray(columns[1])], [["t", "x"], [1 / 7, 13 / 7]]);
}, ignore);
