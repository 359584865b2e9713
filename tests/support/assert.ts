// @ts-nocheck: tests are untyped
/** The only place where tests import assertions. */
import nodeAssert from "node:assert";
import { toDense } from "../../lib/array/input.ts";

export function assert(condition, message = "the condition does not hold") {
  nodeAssert.ok(condition, message);
}

export function assertEquals(actual, expected, message?) {
  nodeAssert.deepStrictEqual(actual, expected, ...(message ? [message] : []));
}

/** The largest difference between the entries of two numbers or arrays of any form; NaN if one is not finite. */
export function maxDifference(actual, expected) {
  const [a, b] = [actual, expected].map((x) => toDense(x, "value", { complex: true, allowNonFinite: true }));
  assertEquals([...a.shape], [...b.shape], `the shape is ${a.shape}, but should be ${b.shape}`);
  return a.data.reduce((largest, x, i) => Math.max(largest, Math.abs(x - b.data[i])), 0);
}

/** Numbers or arrays agree in every entry to an absolute tolerance. */
export function assertClose(actual, expected, tolerance, label = "") {
  const difference = maxDifference(actual, expected);
  const values = typeof actual === "number" ? ` (${actual} against ${expected})` : "";
  assert(difference <= tolerance, `${label} off by ${difference}, above ${tolerance}${values}`);
}

/** A number lies within `fraction` of the expected one. */
export function assertRelative(actual, expected, fraction, label = "") {
  assertClose(actual, expected, fraction * Math.abs(expected), label);
}

function checkError(error, type, text) {
  assert(error instanceof type, `expected a ${type.name}, got ${error?.stack ?? error}`);
  const found = text instanceof RegExp ? text.test(error.message) : error.message.includes(text);
  assert(found, `expected ${text} in: ${error.message}`);
  return error;
}

/** `run` throws an error of this class whose message holds the text or matches the pattern. Returns the error. */
export function assertThrows(run, type, text) {
  try {
    run();
  } catch (error) {
    return checkError(error, type, text);
  }
  nodeAssert.fail(`expected a ${type.name} with ${text}, but nothing was thrown`);
}

export async function assertRejects(run, type, text) {
  try {
    await run();
  } catch (error) {
    return checkError(error, type, text);
  }
  nodeAssert.fail(`expected a ${type.name} with ${text}, but nothing was thrown`);
}
