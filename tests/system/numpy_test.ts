// @ts-nocheck: tests are untyped
/** Our files against Debian's NumPy and SciPy (`python3-numpy`, `python3-scipy`), in both directions. */
import { toArray } from "@lieflow/lieflow";
import { readMatrixMarket, readNpy, readNpz, readTable, writeCsv, writeNpy, writeNpz } from "@lieflow/lieflow/io";
import { applyOperator } from "@lieflow/lieflow/linalg";
import { testWithFile } from "../io/support.ts";
import { assertClose, assertEquals, assertRejects } from "../support/assert.ts";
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

testWithFile("readNpz() and writeNpz() exchange archives with NumPy", async (_, directory) => {
  const long = Float64Array.from({ length: 70000 }, (_, k) => k / 7), z = { re: ofK((k) => k / 7), im: ofK((k) => -k) };
  await writeNpz(`${directory}/ours.npz`, { z, long, "Ω/2": 2.5, none: [] });
  await python(
    `
import zipfile
assert zipfile.ZipFile("ours.npz").testzip() is None
ours = np.load("ours.npz")
arrays = {"z": k / 7 - 1j * k, "long": np.arange(70000) / 7, "Ω/2": np.array(2.5), "none": np.zeros(0)}
assert ours.files == list(arrays) and all(np.array_equal(ours[name], arrays[name]) for name in arrays)
arrays["k"] = np.asfortranarray(k.astype(">i2"))
np.savez("plain", **arrays)
np.savez_compressed("packed", **arrays)
np.savez("labelled", k=k, label="run 7")
zipfile.ZIP64_LIMIT = 100
np.savez_compressed("wide", **arrays)`,
    directory,
  );
  for (const name of ["plain", "packed", "wide"]) {
    const arrays = await readNpz(`${directory}/${name}.npz`);
    assertEquals(Object.values(arrays).slice(1).map((array) => toArray(array)), [[...long], [2.5], [], ofK((k) => k)]);
    assertClose(arrays.z, z, 0);
  }
  await assertRejects(() => readNpz(`${directory}/labelled.npz`), TypeError, "option `names`");
  assertClose((await readNpz(`${directory}/labelled.npz`, { names: ["k"] })).k, ofK((k) => k), 0);
}, ignore);

testWithFile("readMatrixMarket() reads every format, field and symmetry as SciPy does", async (_, directory) => {
  await python(
    `
import scipy.io, scipy.sparse
random = np.random.default_rng(1)
draw = lambda: random.integers(-9, 9, (6, 6)) * (random.random((6, 6)) < 0.5)
x, products = random.random(6), {}
for field, a in dict(real=draw() / 7, integer=draw(), complex=draw() / 7 + 1j * draw(), pattern=abs(draw())).items():
    for symmetry, m in {"general": a, "symmetric": a + a.T, "skew-symmetric": a - a.T, "hermitian": a + a.conj().T}.items():
        for form in [scipy.sparse.coo_matrix, np.asarray][:1 if field == "pattern" else 2]:
            name = f"{field}-{symmetry}-{form.__name__}.mtx"
            if field == "pattern" and symmetry not in ["general", "symmetric"]: continue
            scipy.io.mmwrite(name, form(m), field=field, symmetry=symmetry, precision=17)
            products[name] = ((m != 0) if field == "pattern" else m) @ x
np.savez("products", x=x, **products)
scipy.io.savemat("5.mat", {"x": x})
scipy.io.savemat("4.mat", {"x": x}, format="4")
scipy.sparse.save_npz("sparse", scipy.sparse.eye(3))`,
    directory,
  );
  const { x, ...products } = await readNpz(`${directory}/products.npz`);
  assertEquals(Object.keys(products).length, 26);
  for (const [name, product] of Object.entries(products)) {
    assertClose(applyOperator(await readMatrixMarket(`${directory}/${name}`), x), product, 1e-13, name);
  }
  for (const name of ["4.mat", "5.mat"]) {
    await assertRejects(() => readNpz(`${directory}/${name}`), SyntaxError, "MATLAB");
  }
  await assertRejects(() => readNpz(`${directory}/sparse.npz`), TypeError, "mmwrite");
}, ignore);
