import { describeValue } from "./checks.ts";
import { type Dense, describeIndex, describeShape, sameShape, sizeOf, zeros } from "./dense.ts";
import type { ArrayInput, ComplexInput, StridedView } from "./types.ts";

/** Deeper nesting than this is taken for an array that contains itself. */
const MAX_AXES = 16;

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

function isView(value: unknown): value is StridedView {
  return typeof value === "object" && value !== null && "stride" in value && "shape" in value && "data" in value;
}

/** Whether a value has the form `{ re, im }`. */
export function isComplexInput(value: unknown): value is ComplexInput {
  return typeof value === "object" && value !== null && ("re" in value || "im" in value);
}

/** Whether a value has the outer form of an array input. Its entries are not looked at. */
export function isArrayInput(value: unknown): value is ArrayInput {
  return typeof value === "number" || isList(value) || isView(value) || isComplexInput(value);
}

/** The shape that an input appears to have, judged by its first entries. */
export function shapeOf(value: unknown): number[] {
  let first = isComplexInput(value) ? value.re ?? value.im : value;
  const shape: number[] = [];
  for (; isList(first) && shape.length < MAX_AXES; first = first[0]) shape.push(first.length);
  if (isView(first)) { for (let axis = 0; axis < first.shape.length; axis++) shape.push(first.shape[axis]); }
  return shape;
}

function copyView(data: Float64Array, at: number, view: StridedView, axis: number, from: number): number {
  const { shape, stride, data: source } = view;
  if (axis === shape.length) {
    data[at] = "get" in source ? source.get(from) : source[from];
    return at + 1;
  }
  const length = shape[axis], step = stride[axis];
  if (axis === shape.length - 1 && !("get" in source)) {
    for (let i = 0; i < length; i++) data[at++] = source[from + i * step];
  } else {
    for (let i = 0; i < length; i++) at = copyView(data, at, view, axis + 1, from + i * step);
  }
  return at;
}

/** Copies real `value` to `data[at…]` and returns the next position, or −1 if it is not numbers of that shape. */
function copyReal(data: Float64Array, at: number, value: unknown, shape: readonly number[], axis: number): number {
  if (isList(value)) {
    const length = shape[axis];
    if (value.length !== length) return -1;
    if (axis === shape.length - 1) {
      for (let i = 0; i < length; i++) {
        const entry = value[i];
        if (typeof entry !== "number") return -1;
        data[at++] = entry;
      }
      return at;
    }
    for (let i = 0; i < length && at >= 0; i++) at = copyReal(data, at, value[i], shape, axis + 1);
    return at;
  }
  if (typeof value === "number") {
    // A bare number stands for a vector or matrix of one entry.
    if (axis > 0 || sizeOf(shape) !== 1) return -1;
    data[at] = value;
    return at + 1;
  }
  if (!isView(value) || !sameShape(value.shape, shape.slice(axis))) return -1;
  return copyView(data, at, value, 0, value.offset);
}

/**
 * `copyReal` for a plain array of plain rows, which is what callbacks return. It reads with `at`, since indexing makes V8
 * convert rows of integers or doubles to boxed numbers once it has met several kinds of array.
 */
function copyRows(data: Float64Array, at: number, rows: unknown[], columns: number): boolean {
  for (let i = 0; i < rows.length; i++) {
    const row = rows.at(i);
    if (!Array.isArray(row) || row.length !== columns) return false;
    for (let j = 0; j < columns; j++) {
      const entry = row.at(j);
      if (typeof entry !== "number") return false;
      data[at++] = entry;
    }
  }
  return true;
}

/** `copyReal` for a matrix view of doubles, which is what we return. Its loop meets only one kind of storage. */
function copyMatrixView(data: Float64Array, at: number, view: StridedView, rows: number, columns: number): boolean {
  const { shape, stride, offset, data: source } = view;
  if (!(source instanceof Float64Array) || shape.length !== 2 || shape[0] !== rows || shape[1] !== columns) {
    return false;
  }
  const down = stride[0], across = stride[1], size = rows * columns;
  if (size > 64 && across === 1 && down === columns && offset === 0 && source.length === size) data.set(source, at);
  else {
    for (let i = 0; i < rows; i++) {
      for (let j = 0, from = offset + i * down; j < columns; j++, from += across) data[at++] = source[from];
    }
  }
  return true;
}

function copyPart(data: Float64Array, at: number, value: unknown, shape: readonly number[]): boolean {
  const copied = shape.length === 2 &&
    (Array.isArray(value)
      ? value.length === shape[0] && copyRows(data, at, value, shape[1])
      : isView(value) && copyMatrixView(data, at, value, shape[0], shape[1]));
  return copied || copyReal(data, at, value, shape, 0) >= 0;
}

/** The key under which a complex value holds a part that would otherwise be taken for zero, as in `{ re, imag }`. */
function misnamedPart(value: object): string | undefined {
  for (const key in value) if (key !== "re" && key !== "im" && /^(?:re|im|i$)/i.test(key)) return key;
}

/** Copies `value` into `target` and returns true, or returns false if its shape or kind does not fit. */
export function tryRead({ shape, complex, data }: Dense, value: unknown): boolean {
  const size = complex ? data.length / 2 : data.length;
  if (Array.isArray(value) || !isComplexInput(value)) {
    if (complex) { for (let i = size; i < data.length; i++) data[i] = 0; }
    return copyPart(data, 0, value, shape);
  }
  if (!complex) return false;
  const { re, im } = value;
  if ((re === undefined || im === undefined) && misnamedPart(value)) return false;
  if (re === undefined) data.fill(0, 0, size);
  else if (!copyPart(data, 0, re, shape)) return false;
  if (im === undefined) data.fill(0, size);
  else if (!copyPart(data, size, im, shape)) return false;
  return re !== undefined || im !== undefined;
}

/** Operators are known by a member, since they are defined further down. */
function looksLikeOperator(value: unknown): boolean {
  return typeof value === "object" && value !== null && "hermitian" in value;
}

/** Advice on what JavaScript leaves in place of an array: text from `A + B`, NaN from `2 * A`, or a promise. */
function adviceOn(value: unknown): string {
  if (value instanceof Promise) return ". Write `await` before the call that gave it";
  if (typeof value !== "string" && !Number.isNaN(value)) return "";
  return ". If it came from + or * on arrays, use add, scale or multiply";
}

/** The first place where nested `value` is not numbers of the given shape, in words. */
function findFlaw(value: unknown, shape: readonly number[], name: string): string | undefined {
  if (isComplexInput(value)) {
    return `${name} is a complex number inside an array; write the whole array as { re: […], im: […] }`;
  }
  if (looksLikeOperator(value)) {
    return `${name} is an operator inside a list. Write a sum as terms(A, [B, factor]), with a number or a function of t as the factor`;
  }
  if (shape.length === 0) {
    return typeof value === "number" ? undefined : `${name} is ${describeValue(value)}, but must be a number`;
  }
  if (!isList(value) || value.length !== shape[0]) {
    if (isView(value) && sameShape(value.shape, shape)) return undefined;
    const actual = isArrayInput(value) ? describeShape(shapeOf(value)) : describeValue(value);
    return `${name} is ${actual}, but must be ${describeShape(shape)} like its neighbours`;
  }
  for (let i = 0; i < value.length; i++) {
    const flaw = findFlaw(value[i], shape.slice(1), `${name}[${i}]`);
    if (flaw) return flaw;
  }
}

/** Says why `tryRead` refused `value`. `needs` names what sets the shape, as in "y0 needs". */
export function explainMisfit(target: Dense, value: unknown, name: string, needs = "must be"): string {
  const wanted = describeShape(target.shape);
  if (!isArrayInput(value)) return `${name} is ${describeValue(value)}, but ${needs} ${wanted}${adviceOn(value)}`;
  if (isComplexInput(value)) {
    if (!target.complex) return `${name} is complex, but must be real`;
    const misnamed = misnamedPart(value);
    if (misnamed) return `${name} has a part ${JSON.stringify(misnamed)}, but the parts must be called re and im`;
    const part = (["re", "im"] as const).find((key) => value[key] !== undefined && !tryRead(target, value[key])) ??
      "re";
    return explainMisfit(target, value[part], `${name}.${part}`, needs);
  }
  const shape = shapeOf(value);
  return findFlaw(value, shape, name) ?? `${name} is ${describeShape(shape)}, but ${needs} ${wanted}${adviceOn(value)}`;
}

/** The first entry that is not finite, in words, as in "y0[1] is NaN"; undefined if all are finite. */
export function findNonFinite({ shape, complex, data }: Dense, name: string): string | undefined {
  let at = 0;
  while (at < data.length && Number.isFinite(data[at])) at++;
  if (at === data.length) return undefined;
  const size = sizeOf(shape), index = describeIndex(shape, at);
  return `${name}${complex ? (at < size ? ".re" : ".im") : ""}${index} is ${data[at]}`;
}

/** Says what stands in the place of an array. */
function explainNonArray(value: unknown, name: string): string {
  if (looksLikeOperator(value)) {
    return `${name} is an operator, but must be an array. Pass toMatrix() of it, or use applyOperator() or expmv()`;
  }
  return `${name} is ${describeValue(value)}, but must be an array of numbers, a view or { re, im }${adviceOn(value)}`;
}

/** How `toDense` treats its input. */
export interface DenseOptions {
  /** What the caller is doing, to complete "Cannot …". Default "read the input". */
  action?: string;
  /** True makes a real input complex, and false refuses a complex one. By default the input decides. */
  complex?: boolean;
  /** The shape that the input must have. By default the input decides, and a number becomes a vector of length 1. */
  shape?: readonly number[];
  /** Whether to admit NaN and infinities. Default false. */
  allowNonFinite?: boolean;
}

/** A checked, contiguous copy of any array input. `name` is what messages call it. */
export function toDense(value: ArrayInput, name: string, options: DenseOptions = {}): Dense {
  const { action = "read the input", complex = isComplexInput(value) } = options;
  if (!isArrayInput(value)) throw new TypeError(`Cannot ${action}: ${explainNonArray(value, name)}`);
  const shape = options.shape ?? shapeOf(value);
  const result = zeros(shape.length === 0 ? [1] : shape, complex);
  if (!tryRead(result, value)) throw new TypeError(`Cannot ${action}: ${explainMisfit(result, value, name)}`);
  const flaw = options.allowNonFinite ? undefined : findNonFinite(result, name);
  if (flaw) throw new RangeError(`Cannot ${action}: ${flaw}, but every entry must be finite${adviceOn(value)}`);
  return result;
}

/** A checked copy of a square matrix. A number counts as 1×1. */
export function toSquare(value: ArrayInput, name: string, options: DenseOptions = {}): Dense {
  const matrix = toDense(value, name, options);
  const { shape } = matrix;
  if (sameShape(shape, [1])) return { ...matrix, shape: [1, 1] };
  if (shape.length === 2 && shape[0] === shape[1]) return matrix;
  const action = options.action ?? "read the input";
  throw new TypeError(`Cannot ${action}: ${name} is ${describeShape(shape)}, but must be a square matrix`);
}

/** A checked copy of a real vector. */
export function toVector(value: ArrayInput, name: string, options: DenseOptions = {}): Float64Array {
  const { shape, data } = toDense(value, name, { ...options, complex: false });
  if (shape.length === 1) return data;
  const action = options.action ?? "read the input";
  throw new TypeError(`Cannot ${action}: ${name} is ${describeShape(shape)}, but must be a list of numbers`);
}
