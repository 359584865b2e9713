/** Zip archives, after PKWARE's APPNOTE: stored or deflated members are read, and stored ones written. */

/** A member, as the archive's directory describes it. */
export interface Member {
  readonly name: string;
  /** The length that it claims to unpack to. */
  readonly size: number;
  readonly checksum: number;
  readonly deflated: boolean;
  readonly packed: Uint8Array;
}

const LOCAL = 0x04034b50, CENTRAL = 0x02014b50, END = 0x06054b50, END_64 = 0x06064b50, LOCATOR_64 = 0x07064b50;
/** In a field of 32 bits, this says that the value is in the Zip64 record. */
const ELSEWHERE = 0xffffffff;
/** Deflate packs no better. */
const BEST_RATIO = 1032;
/** Input is unpacked in slices, so that a member that lies about its size is caught within 17 MB. */
const SLICE = 2 ** 14;

let crcTable: Int32Array | undefined;

/** The CRC-32 of `bytes`, after earlier bytes whose CRC-32 is `earlier`. */
function crc32(bytes: Uint8Array, earlier = 0): number {
  const table = crcTable ??= Int32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ value >>> 1 : value >>> 1;
    return value;
  });
  let crc = ~earlier;
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]) & 255] ^ crc >>> 8;
  return ~crc >>> 0;
}

/** The members of an archive. Nothing is unpacked. */
export function membersOf(action: string, bytes: Uint8Array): Member[] {
  const damaged = () => new SyntaxError(`Cannot ${action}: the archive is damaged, or was cut short`);
  const slice = (at: number, length: number) => {
    if (at < 0 || at + length > bytes.length) throw damaged();
    return bytes.subarray(at, at + length);
  };
  const field = (at: number, length: number) => slice(at, length).reduceRight((sum, byte) => 256 * sum + byte, 0);

  // A comment of up to 65,535 bytes may follow the last record.
  let end = bytes.length - 22;
  while (field(end, 4) !== END) if (--end < bytes.length - 22 - 0xffff) throw damaged();
  const end64 = end >= 20 && field(end - 20, 4) === LOCATOR_64 ? field(end - 12, 8) : undefined;
  if (end64 !== undefined && field(end64, 4) !== END_64) throw damaged();
  const count = end64 === undefined ? field(end + 10, 2) : field(end64 + 32, 8), members: Member[] = [];
  let at = end64 === undefined ? field(end + 16, 4) : field(end64 + 48, 8);

  while (members.length < count) {
    if (field(at, 4) !== CENTRAL) throw damaged();
    const name = new TextDecoder().decode(slice(at + 46, field(at + 28, 2))), method = field(at + 10, 2);
    if (field(at + 8, 2) & 1 || (method !== 0 && method !== 8)) {
      const fix = "Save it with numpy.savez or numpy.savez_compressed";
      throw new SyntaxError(`Cannot ${action}: it is encrypted, or packed by another method than deflate. ${fix}`);
    }
    let extra = at + 46 + field(at + 28, 2);
    const extrasEnd = extra + field(at + 30, 2);
    while (extra + 4 <= extrasEnd && field(extra, 2) !== 1) extra += 4 + field(extra + 2, 2);
    let wide = 0;
    const [size, length, local] = [24, 20, 42].map((place) =>
      field(at + place, 4) === ELSEWHERE ? field(extra + 4 + 8 * wide++, 8) : field(at + place, 4)
    );
    if (field(local, 4) !== LOCAL || (method === 0 ? size !== length : size > BEST_RATIO * length)) throw damaged();
    // The name stands twice, and no checksum covers it.
    if (new TextDecoder().decode(slice(local + 30, field(local + 26, 2))) !== name) throw damaged();
    const packed = slice(local + 30 + field(local + 26, 2) + field(local + 28, 2), length);
    members.push({ name, size, checksum: field(at + 16, 4), deflated: method === 8, packed });
    at = extrasEnd + field(at + 32, 2);
  }
  if (at !== (end64 ?? end)) throw damaged();
  return members;
}

/** Fills `out` from a deflated stream. Returns the number of bytes seen, which is larger if they do not fit. */
async function inflate(out: Uint8Array, packed: Uint8Array): Promise<number> {
  let read = 0, filled = 0;
  const source = new ReadableStream<BufferSource>({
    pull(controller) {
      if (read >= packed.length) controller.close();
      else controller.enqueue(packed.slice(read, read += SLICE));
    },
  });
  const reader = source.pipeThrough(new DecompressionStream("deflate-raw")).getReader();
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    out.set(piece.value.subarray(0, out.length - filled), filled);
    if ((filled += piece.value.length) > out.length) {
      await reader.cancel();
      break;
    }
  }
  return filled;
}

/** A member's contents, checked against its size and checksum; or only its first `most` bytes, unchecked. */
export async function unpack(action: string, member: Member, most = Infinity): Promise<Uint8Array> {
  const { size, deflated, packed, checksum } = member, length = Math.min(size, most);
  const bytes = deflated ? new Uint8Array(length) : packed.subarray(0, length);
  const found = deflated ? await inflate(bytes, packed).catch(() => -1) : size;
  if (length < size ? found >= length : found === size && crc32(bytes) === checksum) return bytes;
  throw new SyntaxError(`Cannot ${action}: the archive is damaged, for the data do not match their size or checksum`);
}

/** Little-endian fields, each a value and its number of bytes. */
function record(...fields: [value: number, length: number][]): Uint8Array {
  return Uint8Array.from(
    fields.flatMap(([value, length]) => Array.from({ length }, (_, k) => Math.floor(value / 256 ** k) % 256)),
  );
}

/** The bytes of an archive below 4 GiB, with fewer than 65,535 members. Each member's pieces are asked for twice. */
export function* zipPieces(members: readonly [string, () => Iterable<Uint8Array>][]): Generator<Uint8Array> {
  const directory: Uint8Array[] = [];
  let at = 0;
  for (const [text, pieces] of members) {
    const name = new TextEncoder().encode(text);
    let size = 0, checksum = 0;
    for (const piece of pieces()) {
      size += piece.length;
      checksum = crc32(piece, checksum);
    }
    // Version 2.0, names in UTF-8, stored, and dated 1 January 1980, so that equal arrays give equal files.
    const kind = record([20, 2], [0x800, 2], [0, 2], [0, 2], [0x21, 2]);
    const sizes = record([checksum, 4], [size, 4], [size, 4], [name.length, 2], [0, 2]);
    yield Uint8Array.from([...record([LOCAL, 4]), ...kind, ...sizes, ...name]);
    yield* pieces();
    const place = record([0, 10], [at, 4]);
    directory.push(Uint8Array.from([...record([CENTRAL, 4], [20, 2]), ...kind, ...sizes, ...place, ...name]));
    at += 30 + name.length + size;
  }
  yield* directory;
  const length = directory.reduce((sum, entry) => sum + entry.length, 0), count = members.length;
  yield record([END, 4], [0, 4], [count, 2], [count, 2], [length, 4], [at, 4], [0, 2]);
}
