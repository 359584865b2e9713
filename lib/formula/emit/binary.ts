/** WebAssembly's binary format, after the core specification, release 2: its types, instructions and numbers. */

/** The types of values. */
export const TYPE = { i32: 0x7f, f64: 0x7c, v128: 0x7b } as const;
export type Type = typeof TYPE[keyof typeof TYPE];

/** The instructions of the SIMD extension have a prefix. They are kept here as their number plus this. */
export const SIMD = 0x100;
/** Those of relaxed SIMD start here. */
export const RELAXED = SIMD + 0x100;

/** The number of each instruction that we use. */
// deno-fmt-ignore
export const OPCODES = {
  "block": 0x02, "loop": 0x03, "if": 0x04, "else": 0x05, "end": 0x0b, "br": 0x0c, "br_if": 0x0d, "return": 0x0f,
  "call": 0x10, "local.get": 0x20, "local.set": 0x21, "local.tee": 0x22,
  "i32.load": 0x28, "f64.load": 0x2b, "i32.store": 0x36, "f64.store": 0x39,
  "i32.eqz": 0x45, "i32.eq": 0x46, "i32.ne": 0x47, "i32.lt_u": 0x49, "i32.add": 0x6a, "i32.sub": 0x6b, "i32.mul": 0x6c,
  "i32.and": 0x71, "i32.or": 0x72,
  "v128.load": SIMD, "v128.load64_splat": SIMD + 0x0a, "v128.store": SIMD + 0x0b,
  "f64x2.splat": SIMD + 0x14, "f64x2.extract_lane": SIMD + 0x21, "f64x2.replace_lane": SIMD + 0x22,
  "f64x2.eq": SIMD + 0x47, "f64x2.ne": SIMD + 0x48, "f64x2.lt": SIMD + 0x49, "f64x2.gt": SIMD + 0x4a,
  "f64x2.le": SIMD + 0x4b, "f64x2.ge": SIMD + 0x4c,
  "v128.not": SIMD + 0x4d, "v128.and": SIMD + 0x4e, "v128.andnot": SIMD + 0x4f, "v128.or": SIMD + 0x50,
  "v128.xor": SIMD + 0x51, "v128.bitselect": SIMD + 0x52, "v128.any_true": SIMD + 0x53,
  "f32x4.demote_f64x2_zero": SIMD + 0x5e, "f64x2.promote_low_f32x4": SIMD + 0x5f,
  "f64x2.ceil": SIMD + 0x74, "f64x2.floor": SIMD + 0x75, "f64x2.trunc": SIMD + 0x7a, "i64x2.all_true": SIMD + 0xc3,
  "f64x2.abs": SIMD + 0xec, "f64x2.neg": SIMD + 0xed, "f64x2.sqrt": SIMD + 0xef,
  "f64x2.add": SIMD + 0xf0, "f64x2.sub": SIMD + 0xf1, "f64x2.mul": SIMD + 0xf2, "f64x2.div": SIMD + 0xf3,
  "f64x2.min": SIMD + 0xf4, "f64x2.max": SIMD + 0xf5, "f64x2.pmin": SIMD + 0xf6, "f64x2.pmax": SIMD + 0xf7,
  "i64x2.shl": SIMD + 0xcb, "i64x2.shr_u": SIMD + 0xcd, "f64x2.relaxed_madd": SIMD + 0x107, "f64x2.relaxed_nmadd": SIMD + 0x108,
};

export type Instruction = keyof typeof OPCODES;

const pair = new Float64Array(2), pairBytes = new Uint8Array(pair.buffer);

/** A growing list of bytes. */
export class Bytes {
  #data: Uint8Array<ArrayBuffer>;
  length = 0;

  constructor(capacity: number) {
    this.#data = new Uint8Array(capacity);
  }

  get content(): Uint8Array<ArrayBuffer> {
    return this.#data.subarray(0, this.length);
  }

  byte(value: number): this {
    if (this.length === this.#data.length) this.#reserve(1);
    this.#data[this.length++] = value;
    return this;
  }

  bytes(values: ArrayLike<number>): this {
    if (this.length + values.length > this.#data.length) this.#reserve(values.length);
    this.#data.set(values, this.length);
    this.length += values.length;
    return this;
  }

  /** A whole number that is not negative, seven bits to a byte. */
  unsigned(value: number): this {
    for (; value >= 0x80; value >>>= 7) this.byte(value & 0x7f | 0x80);
    return this.byte(value);
  }

  /** A list of bytes, after its length. */
  sized(values: ArrayLike<number>): this {
    return this.unsigned(values.length).bytes(values);
  }

  /** Room for a number that `fill` writes later. */
  blank(): this {
    return this.byte(0).byte(0).byte(0).byte(0).byte(0);
  }

  fill(at: number, value: number): void {
    for (let k = 0; k < 5; k++) this.#data[at + k] = value >> 7 * k & 0x7f | (k < 4 ? 0x80 : 0);
  }

  /** What `write` adds, after its length. */
  framed(write: () => void): void {
    const start = this.blank().length;
    write();
    this.fill(start - 5, this.length - start);
  }

  /** The instruction for a constant in both lanes. */
  vector(value: number): this {
    pair.fill(value);
    return this.byte(0xfd).byte(0x0c).bytes(pairBytes);
  }

  name(text: string): this {
    return this.sized(Array.from(text, (letter) => letter.charCodeAt(0)));
  }

  #reserve(more: number): void {
    const old = this.#data;
    this.#data = new Uint8Array(4 * old.length + more);
    this.#data.set(old);
  }
}
