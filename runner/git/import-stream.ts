import type { CommitText } from "./commit-text.ts";
import type { ByteFile } from "./trees/byte-file.ts";
import { blobOf, isReserved } from "./trees/git-objects.ts";
import type { Folder } from "./trees/tree.ts";

export interface NewCommit extends CommitText {
  /** Each is a commit's id, or the index of an earlier one in the same stream. */
  parents: (string | number)[];
  tree: Folder;
  /** The first parent's tree, if it is known to be exactly this. Otherwise every file is written. */
  before: Folder | undefined;
}

const SCRATCH_REF = "refs/scratch";

/** The input of `git fast-import`, which then prints each commit's id. It leaves no ref, and so takes no lock. */
export async function* importStream(texts: ByteFile, commits: readonly NewCommit[]): AsyncGenerator<string | Buffer> {
  for (const [index, { author, message, parents, tree, before }] of commits.entries()) {
    const [first, ...merged] = parents.map((parent) => (typeof parent === "number" ? `:${parent + 1}` : parent));
    yield `commit ${SCRATCH_REF}\nmark :${index + 1}\nauthor ${author}\ncommitter ${author}\n`;
    yield `data ${Buffer.byteLength(message)}\n${message}\nfrom ${first}\n`;
    for (const parent of merged) yield `merge ${parent}\n`;
    if (!before) yield "deleteall\n";
    yield* changesBetween(texts, before, tree, "");
    yield `\nget-mark :${index + 1}\n`;
  }
  yield `reset ${SCRATCH_REF}\n\ndone\n`;
}

async function* changesBetween(
  texts: ByteFile,
  before: Folder | undefined,
  after: Folder,
  prefix: string,
): AsyncGenerator<string | Buffer> {
  for (const [name, entry] of before?.entries ?? []) {
    const later = after.entries.get(name);
    if (later === entry || isReserved(name, entry)) continue;
    if (later?.kind !== entry.kind || isReserved(name, later)) yield `D ${quoted(prefix + name)}\n`;
  }
  for (const [name, entry] of after.entries) {
    const earlier = before?.entries.get(name);
    if (entry === earlier || isReserved(name, entry)) continue;
    if (entry.kind === "folder") {
      yield* changesBetween(texts, earlier?.kind === "folder" ? earlier : undefined, entry, `${prefix}${name}/`);
      continue;
    }
    const blob = blobOf(texts, entry);
    yield `M ${blob.mode} inline ${quoted(prefix + name)}\ndata ${blob.length}\n`;
    yield* texts.chunks(blob);
    yield "\n";
  }
}

function quoted(path: string): string {
  return `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}
