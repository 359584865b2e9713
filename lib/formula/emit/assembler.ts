/**
 * Writes WebAssembly functions, and links them into a module.
 *
 * Deno checks the bounds of every access to memory, at several times the cost of the access, unless its address is a
 * constant. So compiled code works on a stage: a fixed part of the one memory, to which its caller copies the inputs.
 * Compiled code calls nobody back, so all modules share their stages, and nothing on one outlives a call.
 */
import { allocate, heapBuffer } from "../../wasm/heap.ts";
import { HAS_RELAXED_SIMD, memory } from "../../wasm/kernels/host.ts";
import { SCRATCH } from "../../wasm/scratch.ts";
import { Bytes, type Instruction, OPCODES, RELAXED, SIMD, TYPE, type Type } from "./binary.ts";

/** The body of one function. Its arguments are its first locals. */
export class Code extends Bytes {
  readonly #locals: Type[] = [];
  /** Where the functions that it calls are named. Their numbers are known only when all imports are. */
  readonly #calls: { at: number; callee: Code }[] = [];

  /** Where it names places on the stage, and those places. The stage is chosen last. */
  readonly #places: number[] = [];
  /** The local in which the last operand of a multiply-add waits, where the engine has no such instruction. */
  #addend?: number;

  constructor(
    readonly module: Module,
    readonly takes: readonly Type[],
    readonly gives: readonly Type[],
    capacity: number,
  ) {
    super(capacity);
  }

  /** Declares a local, and returns its number. */
  local(type: Type = TYPE.v128): number {
    return this.takes.length + this.#locals.push(type) - 1;
  }

  /** An instruction, with its immediate argument if it has one. */
  op(instruction: Instruction, immediate?: number): this {
    const code = OPCODES[instruction];
    if (code >= RELAXED && !HAS_RELAXED_SIMD) return this.#unfused(instruction);
    if (code >= SIMD) this.byte(0xfd).unsigned(code - SIMD);
    else this.byte(code);
    return immediate === undefined ? this : this.unsigned(immediate);
  }

  /** c ± a·b of the three values on the stack, in plain SIMD. */
  #unfused(instruction: Instruction): this {
    this.set(this.#addend ??= this.local()).op("f64x2.mul");
    if (instruction === "f64x2.relaxed_nmadd") this.op("f64x2.neg");
    return this.get(this.#addend).op("f64x2.add");
  }

  get(local: number): this {
    return this.byte(0x20).unsigned(local);
  }

  set(local: number): this {
    return this.byte(0x21).unsigned(local);
  }

  /** A load or a store, at `offset` bytes after the address on the stack. */
  access(instruction: Instruction, offset: number): this {
    return this.op(instruction, 0).unsigned(offset);
  }

  /** Leaves on the stack the address of a double on the stage. */
  address(place: number): this {
    this.#places.push(this.byte(0x41).length, place);
    return this.blank();
  }

  /** Loads the two doubles at a place on the stage, or one for both lanes. */
  load(place: number, doubles: 1 | 2): this {
    return this.address(place).access(doubles === 2 ? "v128.load" : "v128.load64_splat", 0);
  }

  /** Stores both lanes of the value that `push` leaves on the stack, or the first. */
  store(place: number, doubles: 1 | 2, push: () => void): this {
    this.address(place);
    push();
    return doubles === 2 ? this.access("v128.store", 0) : this.op("f64x2.extract_lane", 0).access("f64.store", 0);
  }

  /** Copies doubles to the first address on the stack from the second. */
  copy(doubles: number): this {
    return this.integer(8 * doubles).bytes([0xfc, 0x0a, 0, 0]);
  }

  integer(value: number): this {
    for (this.byte(0x41); value < -0x40 || value >= 0x40; value >>= 7) this.byte(value & 0x7f | 0x80);
    return this.byte(value & 0x7f);
  }

  /** A constant in both lanes. */
  constant(value: number): this {
    const pooled = this.module.pooled(value);
    return pooled === undefined ? this.vector(value) : this.byte(0x23).unsigned(pooled);
  }

  /** A block, loop or conditional that leaves nothing on the stack. */
  nest(instruction: "block" | "loop" | "if", body: () => void): this {
    this.op(instruction, 0x40);
    body();
    return this.op("end");
  }

  /** Calls another function of the module. */
  call(callee: Code): this {
    this.#calls.push({ at: this.op("call").length, callee });
    return this.blank();
  }

  /** Writes the finished body, given the number of each function and the address of the stage. */
  encode(out: Bytes, numbers: Map<Code, number>, stage: number): void {
    const places = this.#places;
    for (let i = 0; i < places.length; i += 2) this.fill(places[i], stage + 8 * places[i + 1]);
    for (const { at, callee } of this.#calls) this.fill(at, numbers.get(callee)!);
    out.unsigned(this.#locals.length);
    for (const type of this.#locals) out.byte(1).byte(type);
    out.bytes(this.content).byte(OPCODES.end);
  }
}

/** A compiled module. */
export interface Instance {
  readonly routines: ((...numbers: number[]) => number)[];
  /** What was reserved, from place 0 on. */
  readonly stage: Float64Array;
}

/** The most constants that a module keeps in globals. Any more are literals. */
const MAX_POOLED = 4096;

/** Each is larger than the one before. They stay, since code that uses them may. */
const stages = [SCRATCH];

function stageOf(length: number): Float64Array {
  if (stages.at(-1)!.length < length) {
    const larger = Math.max(length, 2 * stages.at(-1)!.length), address = allocate(8 * larger);
    stages.push(new Float64Array(heapBuffer(), address, larger));
  }
  return stages.find((stage) => stage.length >= length)!;
}

/** A module on the library's one memory. */
export class Module {
  readonly #functions: Code[] = [];
  readonly #imports = new Map<unknown, { number: number; type: number }>();
  readonly #types = new Map<string, { number: number; takes: readonly Type[]; gives: readonly Type[] }>();

  readonly #pool = new Map<number, number>();
  #reserved = 0;

  /** Sets some doubles of the stage aside, and returns the place of the first, which is even. */
  reserve(doubles: number): number {
    const place = this.#reserved;
    this.#reserved += doubles + doubles % 2;
    return place;
  }

  /** The global that holds a constant. The engine loads one in one instruction, but builds a literal in three. */
  pooled(value: number): number | undefined {
    const pool = this.#pool;
    if (!pool.has(value) && pool.size < MAX_POOLED) pool.set(value, pool.size);
    return value === 0 ? undefined : pool.get(value);
  }

  /** Starts a function. */
  define(takes: readonly Type[] = [], gives: readonly Type[] = []): Code {
    // The pieces of a long program are about equally long.
    const code = new Code(this, takes, gives, 256 + Math.ceil(1.25 * (this.#functions.at(-1)?.length ?? 0)));
    this.#functions.push(code);
    return code;
  }

  /** The number by which code calls a function of JavaScript or of another module. */
  import(callee: unknown, takes: readonly Type[], gives: readonly Type[]): number {
    if (!this.#imports.has(callee)) {
      this.#imports.set(callee, { number: this.#imports.size, type: this.#type(takes, gives) });
    }
    return this.#imports.get(callee)!.number;
  }

  /** Compiles the module, and returns these of its functions. */
  instantiate(...exported: Code[]): Instance {
    const stage = stageOf(this.#reserved), pages = Math.ceil((stage.byteOffset + stage.byteLength) / 65536);
    const numbers = new Map(this.#functions.map((code, i) => [code, this.#imports.size + i]));
    const types = this.#functions.map(({ takes, gives }) => this.#type(takes, gives));
    const capacity = this.#functions.reduce((sum, code) => sum + Math.ceil(1.25 * code.length), 4096);
    const file = new Bytes(capacity).bytes([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
    function section<T>(id: number, items: readonly T[], write: (out: Bytes, item: T, i: number) => void): void {
      file.byte(id).framed(() => {
        file.unsigned(items.length);
        items.forEach((item, i) => write(file, item, i));
      });
    }
    section(1, [...this.#types.values()], (out, { takes, gives }) => out.byte(0x60).sized(takes).sized(gives));
    section(2, [...this.#imports.values(), null], (out, callee, i) => {
      out.name("host").name(String(i));
      if (callee) out.byte(0).unsigned(callee.type);
      else out.byte(2).byte(3).unsigned(pages).unsigned(65536); // A shared memory, and its least and most pages.
    });
    section(3, types, (out, type) => out.unsigned(type));
    section(6, [...this.#pool.keys()], (out, value) => out.byte(TYPE.v128).byte(1).vector(value).byte(OPCODES.end));
    section(7, exported, (out, code, i) => out.name(String(i)).byte(0).unsigned(numbers.get(code)!));
    section(10, this.#functions, (out, code) => out.framed(() => code.encode(out, numbers, stage.byteOffset)));
    const host = { ...[...this.#imports.keys(), memory] } as unknown as WebAssembly.ModuleImports;
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(file.content), { host });
    return { routines: exported.map((_, i) => exports[i] as () => number), stage };
  }

  #type(takes: readonly Type[], gives: readonly Type[]): number {
    const key = `${takes}→${gives}`;
    if (!this.#types.has(key)) this.#types.set(key, { number: this.#types.size, takes, gives });
    return this.#types.get(key)!.number;
  }
}
