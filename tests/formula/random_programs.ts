// @ts-nocheck: tests are untyped
export function generator(seed) {
  return () => (seed = Math.imul(seed ^ seed >>> 15, 0x2c1b3c6d) + 0x9e3779b9 | 0, (seed >>> 0) / 2 ** 32);
}

/** The text of a function with branches, loops, jumps, closures and shared arrays. Its values stay moderate. */
export function randomProgram(random) {
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const draw = (...choices) => pick(...choices)();
  const place = () => pick("a", "b", "u[0]", "u[1]", "v[0]", "v[1]", "o.k");
  let loops = 0;
  const number = (depth) =>
    depth === 0
      ? draw(place, place, () => pick("t", "y[0]", "y[1]", "y[2]", "p"), () => (0.1 + random()).toFixed(3))
      : draw(
        () => `(${number(depth - 1)} ${pick("+", "-")} ${number(depth - 1)})`,
        () => `${number(depth - 1)} * Math.${pick("sin", "cos", "tanh", "atan")}(${number(depth - 1)})`,
        () => `Math.${pick("abs", "asinh", "floor", "sign")}(${number(depth - 1)} + 0.01234)`,
        () => `Math.${pick("min", "max")}(${number(depth - 1)}, ${number(depth - 1)})`,
        () => `(${number(depth - 1)} / (1 + Math.exp(Math.sin(${number(0)}))))`,
        () => `(${test(depth - 1)} ? ${number(depth - 1)} : ${number(depth - 1)})`,
        () => `(${place()} = ${number(depth - 1)})`,
        () => number(0),
      );
  const test = (depth) => {
    const compare = () => `${number(depth)} ${pick("<", ">", "<=", ">=")} ${number(0)} + 0.00321`;
    return draw(compare, compare, () => `!(${compare()})`, () => `(${compare()} ${pick("&&", "||")} ${compare()})`);
  };
  const block = (depth, jumps) => Array.from({ length: 1 + 3 * random() }, () => statement(depth, jumps)).join(" ");
  function statement(depth, jumps) {
    const simple = [
      () => `${place()} ${pick("=", "+=", "-=")} ${number(2)};`,
      () => pick("[a, b] = [b, a];", "[u, v] = [v, u];", "u = v;", "v = u.map((x) => x / 2 + a);", "u.reverse();"),
      () => `if (${test(0)}) ${pick(...jumps)};`,
    ];
    if (depth === 0) return draw(simple[0], ...simple);
    const label = `l${loops++}`, inLoop = [...jumps, "break", "continue", `break ${label}`, `continue ${label}`];
    return draw(
      ...simple,
      () => `if (${test(1)}) { ${block(depth - 1, jumps)} }`,
      () =>
        `if (${test(1)}) { ${block(depth - 1, jumps)} ${pick("", pick(...jumps))} } else { ${
          block(depth - 1, jumps)
        } }`,
      () =>
        `${label}: for (let i = 0; i < 2${pick("", ` && ${test(0)}`)}; i++) { a += i; ${block(depth - 1, inLoop)} }`,
      () => `b = ((c) => { ${block(depth - 1, ["return c", "return a + 1"])} return b - c; })(${number(1)});`,
    );
  }
  const result = "return [a, b, ...u, ...v, o.k]",
    start = "let a = y[0], b = t, u = [y[1], p], v = [y[2], 0.5], o = { k: 1 };";
  return `(t, y, { p }) => { ${start} ${block(3, [result, "return [b, a, ...v, ...u, 0]"])} ${
    block(2, [result])
  } ${result}; }`;
}
