/** Shared libraries. Only Deno loads them. */
import { onlyDeno } from "./host.ts";

/** A loaded library. */
export interface SharedLibrary<Name extends string> {
  readonly symbols: Record<Name, (...operands: unknown[]) => unknown>;
  close(): void;
}

/** Loads a library, and throws if that fails. */
export function openLibrary<Name extends string>(path: string, symbols: Record<Name, Deno.ForeignFunction>) {
  return Deno.dlopen(path, symbols) as unknown as SharedLibrary<Name>;
}

/** Where a buffer lies in the process. */
export function addressOf(buffer: ArrayBufferLike): number {
  const { UnsafePointer } = onlyDeno("load a shared library");
  return Number(UnsafePointer.value(UnsafePointer.of(new Uint8Array(buffer as ArrayBuffer))));
}

/** A pointer to an array, which keeps the array alive. */
export function pointerTo(array: Float64Array): unknown {
  return Deno.UnsafePointer.of(array as Float64Array<ArrayBuffer>);
}

/** The C string at a pointer. */
export function textAt(pointer: unknown): string {
  return Deno.UnsafePointerView.getCString(pointer as Deno.PointerObject);
}

/** Such as "linux", "darwin" or "windows". */
export function operatingSystem(): string {
  return onlyDeno("load a shared library").build.os;
}
