/** Tells a file's format by its first bytes, so that a reader can name the call or the conversion that opens it. */

/** Whether the bytes from `at` on are these characters. */
export function startsWith(bytes: Uint8Array, signature: string, at = 0): boolean {
  return Array.from(signature).every((character, i) => bytes[at + i] === character.charCodeAt(0));
}

const THEN = "and use readNpz";
const MATLAB = "a MATLAB .mat file. Convert it in Python with " +
  `numpy.savez("data.npz", x=scipy.io.loadmat(path)["x"]) for a variable x, ${THEN}`;
const FROM_HDF5 = `Convert it in Python with numpy.savez("data.npz", x=h5py.File(path)["x"][()]) for a dataset x`;

const SIGNATURES: readonly [signature: string, what: string][] = [
  ["MATLAB 7.3 MAT", `a MATLAB .mat file of version 7.3, which is HDF5 with the axes reversed. ${FROM_HDF5}, ${THEN}`],
  ["MATLAB 5.0 MAT", MATLAB],
  ["PK\x03\x04", "a workbook or a zip archive. Save the sheet as CSV, or unpack it. For an .npz archive, use readNpz"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook. Save the sheet as CSV"],
  ["\x1f\x8b", "compressed. Unpack it with gunzip"],
  ["\x93NUMPY", "a NumPy array. Use readNpy"],
  ["TDSm", "LabVIEW's binary TDMS. Export it as text, or convert it in Python with the package npTDMS"],
  ["\xff\xfe\0\0", "in UTF-32. Save it as UTF-8"],
  ["\0\0\xfe\xff", "in UTF-32. Save it as UTF-8"],
];

/** HDF5 allows a block of the user's before its signature, of 512 bytes or that times a power of two. */
function isHdf5(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at = 2 * at || 512) if (startsWith(bytes, "\x89HDF\r\n\x1a\n", at)) return true;
  return false;
}

/** Version 4 has no signature. It begins with a type, two lengths, a flag for complex entries, and a name's length. */
function isOldMatlab(bytes: Uint8Array): boolean {
  if (bytes.length < 22) return false;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return [true, false].some((little) => {
    const [type, complex, length] = [0, 12, 16].map((at) => view.getUint32(at, little));
    return type <= 1052 && complex <= 1 && length > 1 && length <= 64 && bytes[20] > 64 && bytes[19 + length] === 0;
  });
}

/** Refuses a file in any binary format that is known here. A reader calls it once the file is not of its own format. */
export function refuseOtherFormats(action: string, bytes: Uint8Array): void {
  const what = SIGNATURES.find(([signature]) => startsWith(bytes, signature))?.[1] ??
    (isHdf5(bytes) ? `an HDF5 file. ${FROM_HDF5}, ${THEN}` : isOldMatlab(bytes) ? MATLAB : undefined);
  if (what) throw new SyntaxError(`Cannot ${action}: the file is ${what}`);
}

/** Refuses a Matrix Market file, whose line of sizes would pass for a row of a table. */
export function refuseMatrixMarket(action: string, text: string): void {
  if (!/^[ \t]*%+ ?MatrixMarket\s+(?:matrix|vector)/im.test(text.slice(0, 1024))) return;
  throw new SyntaxError(
    `Cannot ${action}: the file is in Matrix Market format. Use readMatrixMarket, or for the bare entries, give the ` +
      "option `skipLines` to pass its line of sizes",
  );
}
