/** A rough reading of TypeScript that never fails, for code that is unfinished or is still to be split into cells. */

export interface Token {
  /** A word, a whole string or template, a regular expression, or one other character. */
  text: string;
  start: number;
  end: number;
}

const BLANK = /(?:\s+|\/\/.*|\/\*[^]*?(?:\*\/|$))*/y;
const PLAIN = /[\p{ID_Continue}$]+|"(?:[^"\\\n]|\\[^])*"?|'(?:[^'\\\n]|\\[^])*'?|[^]/uy;
const REGULAR_EXPRESSION = /\/(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.)*\])+\//y;
/** After one of these a slash starts a regular expression, and is no division. */
const BEFORE_A_VALUE = /^(?:[-+*%=(,[{;:!&|?>~^]|return|typeof|case|)$/;

function endOf(pattern: RegExp, code: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(code) ? pattern.lastIndex : undefined;
}

function endOfPlaceholder(code: string, start: number): number {
  let depth = 0;
  for (const { text, end } of tokens(code, start)) {
    if (text === "{") depth++;
    if (text === "}" && --depth === 0) return end;
  }
  return code.length;
}

function endOfTemplate(code: string, start: number): number {
  let at = start + 1;
  while (at < code.length && code[at] !== "`") {
    at = code.startsWith("${", at) ? endOfPlaceholder(code, at + 1) : at + (code[at] === "\\" ? 2 : 1);
  }
  return Math.min(at + 1, code.length);
}

/** The tokens from an offset on, without comments. */
export function* tokens(code: string, from = 0): Generator<Token> {
  let text = "";
  for (let start = endOf(BLANK, code, from)!; start < code.length;) {
    const literal: number | undefined = BEFORE_A_VALUE.test(text) ? endOf(REGULAR_EXPRESSION, code, start) : undefined;
    const end: number = code[start] === "`" ? endOfTemplate(code, start) : literal ?? endOf(PLAIN, code, start)!;
    text = code.slice(start, end);
    yield { text, start, end };
    start = endOf(BLANK, code, end)!;
  }
}

/** Whether a token can name a variable, if it is no keyword. */
export function isWord(text = ""): boolean {
  return /^[\p{ID_Start}$_]/u.test(text);
}
