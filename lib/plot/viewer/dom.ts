/** The little of a browser's DOM that the viewer uses. The full types would spill into every program that uses ours. */

export interface Pointer {
  readonly clientX: number;
  readonly clientY: number;
  readonly button: number;
  readonly pointerId: number;
  readonly deltaY: number;
  readonly deltaMode: number;
  readonly shiftKey: boolean;
  readonly ctrlKey: boolean;
  readonly metaKey: boolean;
  preventDefault(): void;
  stopPropagation(): void;
}

export interface Node {
  innerHTML: string;
  textContent: string;
  hidden: boolean;
  readonly style: Record<string, string>;
  readonly offsetWidth: number;
  readonly parentNode: Node | null;
  readonly previousElementSibling: Node | null;
  readonly shadowRoot: Node | null;
  attachShadow(options: { mode: "open" }): Node;
  matches(selector: string): boolean;
  querySelector(selector: string): Node;
  querySelectorAll(selector: string): ArrayLike<Node>;
  addEventListener(type: string, listener: (event: Pointer) => void, options?: { passive: boolean }): void;
  setPointerCapture(id: number): void;
  getBoundingClientRect(): { left: number; top: number; width: number };
  /** Of an SVG element: its pixels are `a` times as large on the screen, and start at (e, f). */
  getScreenCTM(): { a: number; e: number; f: number };
}

interface Canvas {
  width: number;
  height: number;
  getContext(kind: "2d"): { putImageData(image: ImageData, x: number, y: number): void };
  toDataURL(): string;
}

export const browser = globalThis as unknown as {
  readonly document: Node & { currentScript: Node | null; body: Node; createElement(name: "canvas"): Canvas };
  readonly devicePixelRatio: number;
  requestAnimationFrame(callback: () => void): void;
};
