import { decodeForDisplay } from "../../../src/decode-text.ts";
import { sectionsOfDiff, withoutMergeinfo } from "../../../src/patches/mergeinfo-noise.ts";
import { type Checkout, unpegged } from "../../svn/checkout.ts";

const DIFF = ["diff", "--internal-diff", "--show-copies-as-adds"];
/** Above this many, it is as quick to go through the whole working copy. */
const FEW_PATHS = 200;

/** The diff of a working copy. Once it has been read, `svn` is asked only about the paths that have changed since. */
export class CopyDiff {
  readonly #checkout: Checkout;
  readonly #changed = new Set<string>();
  /** One character for each byte. */
  #known: string | undefined;

  constructor(checkout: Checkout) {
    this.#checkout = checkout;
  }

  /** Each must be edited in place: not added, deleted or replaced. */
  noteEdited(paths: readonly string[]): void {
    for (const path of paths) this.#changed.add(path);
  }

  forget(): void {
    this.#known = undefined;
  }

  /** Fails with `limit` over `maxBytes`. */
  async read(maxBytes: number): Promise<string> {
    const updated = await this.#updated(maxBytes);
    const fits = updated !== undefined && updated.length <= maxBytes;
    this.#known = fits ? updated : await this.#run([], ["."], maxBytes);
    this.#changed.clear();
    return withoutMergeinfo(decodeForDisplay(Buffer.from(this.#known, "latin1")));
  }

  async #updated(maxBytes: number): Promise<string | undefined> {
    if (this.#known === undefined || this.#changed.size > FEW_PATHS) return undefined;
    if (this.#changed.size === 0) return this.#known;
    const paths = [...this.#changed];
    const names = new Set(paths.map((path) => Buffer.from(path).toString("latin1")));
    const sections = exactSections(this.#known);
    // Only `svn` knows where a new section would go.
    if (!sections || !names.isSubsetOf(sections)) return undefined;
    const newer = exactSections(await this.#run(["--depth=empty"], paths.map(unpegged), maxBytes));
    if (!newer || !names.isSupersetOf(newer)) return undefined;
    return Array.from(sections, ([name, section]) => (names.has(name) ? (newer.get(name) ?? "") : section)).join("");
  }

  async #run(options: string[], operands: string[], maxBytes: number): Promise<string> {
    return (await this.#checkout.run([...DIFF, ...options], operands, maxBytes)).toString("latin1");
  }
}

/** Nothing, unless the sections make up the whole diff, in its order. */
function exactSections(diff: string): Map<string, string> | undefined {
  const sections = sectionsOfDiff(diff);
  return [...sections.values()].join("") === diff ? sections : undefined;
}
