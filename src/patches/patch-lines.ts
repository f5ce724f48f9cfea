import { binaryToBytes, decodeForDisplay } from "../decode-text.ts";

/** A place in a patch that only moves forward, which keeps reading linear. */
export class PatchLines {
  readonly #text: string;
  #position = 0;

  constructor(text: string) {
    this.#text = text;
  }

  get ended(): boolean {
    return this.#position >= this.#text.length;
  }

  startsWith(prefix: string): boolean {
    return this.#text.startsWith(prefix, this.#position);
  }

  isAt(sticky: RegExp): boolean {
    sticky.lastIndex = this.#position;
    return sticky.test(this.#text);
  }

  /** A line of the patch's own, without its line end. `ahead` lines are passed over first. */
  peek(ahead = 0): string {
    const start = this.#position;
    for (let passed = 0; passed < ahead; passed++) this.take();
    const text = this.take();
    this.#position = start;
    return text;
  }

  take(): string {
    return withoutLineEnd(this.takeWhole(false));
  }

  /** A line with its line end. To `svn`, a lone CR is one. */
  takeWhole(endsAtCr: boolean): string {
    const lineEnd = endsAtCr ? /\r\n?|\n/g : /\n/g;
    const start = this.#position;
    lineEnd.lastIndex = start;
    const found = lineEnd.test(this.#text);
    this.#position = found ? lineEnd.lastIndex : this.#text.length;
    return this.#text.slice(start, this.#position) + (found ? "" : "\n");
  }
}

export function withoutLineEnd(text: string): string {
  if (text.endsWith("\r\n")) return text.slice(0, -2);
  return text.endsWith("\n") || text.endsWith("\r") ? text.slice(0, -1) : text;
}

/** Bytes of a patch, as text for a reply. */
export function shown(bytes: string): string {
  return decodeForDisplay(binaryToBytes(bytes.slice(0, 4000)));
}
