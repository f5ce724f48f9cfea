const TAB_STOP = 4;

/** A place in a line of Markdown, counted in columns: a container can take part of a tab. */
export class LineCursor {
  readonly source: string;
  /** The line with spaces for its tabs. */
  readonly #columns: string;
  #column = 0;
  #nextWord = -1;

  constructor(source: string) {
    this.source = source;
    let added = 0;
    this.#columns = source.replace(/\t/g, (_, offset: number) => {
      const width = TAB_STOP - ((offset + added) % TAB_STOP);
      added += width - 1;
      return " ".repeat(width);
    });
    this.skip(0);
  }

  get indent(): number {
    return this.#nextWord - this.#column;
  }

  get isBlank(): boolean {
    return this.#nextWord >= this.#columns.length;
  }

  /** What follows the indentation. */
  get rest(): string {
    return this.#columns.slice(this.#nextWord);
  }

  skip(columns: number): void {
    this.#column += columns;
    this.#nextWord = Math.max(this.#nextWord, this.#column);
    while (this.#columns[this.#nextWord] === " ") this.#nextWord++;
  }

  skipQuoteMark(): boolean {
    if (this.indent >= TAB_STOP || this.#columns[this.#nextWord] !== ">") return false;
    this.skip(this.indent + 1);
    this.skip(Math.min(1, this.indent));
    return true;
  }

  /** Where the source is, some columns further on. */
  offsetAfter(columns: number): number {
    return this.#locate(columns).offset;
  }

  /** The source from some columns further on. What is left of a tab there becomes spaces. */
  sourceAfter(columns: number): string {
    const { offset, spare } = this.#locate(columns);
    return " ".repeat(spare) + this.source.slice(offset);
  }

  #locate(columns: number): { offset: number; spare: number } {
    const wanted = this.#column + columns;
    let [offset, column] = [0, 0];
    while (column < wanted) column += this.source[offset++] === "\t" ? TAB_STOP - (column % TAB_STOP) : 1;
    return { offset, spare: column - wanted };
  }
}
