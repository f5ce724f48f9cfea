import { z } from "zod";
import type { Commit, PathChange } from "./commit.ts";

export const packedCommitSchema = z.tuple([
  z.number().int(),
  z.string(),
  z.number(),
  z.string(),
  z.string().nullable(),
  z.string(),
]);
type Row = z.infer<typeof packedCommitSchema>;

const ACTIONS = ["A", "M", "D", "R"] as const;

/**
 * A commit whose changed paths are kept as one string, which takes a tenth of the memory. For each path it holds the
 * flags, how much of the path repeats the one before, the rest, and where it was copied from.
 */
export class PackedCommit implements Commit {
  readonly revision: number;
  author: string;
  readonly date: number;
  message: string;
  readonly job: string | undefined;
  readonly #changes: string;

  constructor([revision, author, date, message, job, changes]: Row) {
    this.revision = revision;
    this.author = author;
    this.date = date;
    this.message = message;
    this.job = job ?? undefined;
    this.#changes = changes;
  }

  static of(commit: Commit): PackedCommit {
    if (commit instanceof PackedCommit) return commit;
    const { revision, author, date, message, job, changes } = commit;
    const row = [revision, author, date, message, job ?? null, pack(changes)];
    // A parser's strings are slices of its input, and would keep all of that in memory. These are copies.
    return new PackedCommit(packedCommitSchema.parse(JSON.parse(JSON.stringify(row))));
  }

  /** Unpacked anew each time. */
  get changes(): PathChange[] {
    return unpack(this.#changes);
  }

  toJSON(): Row {
    return [this.revision, this.author, this.date, this.message, this.job ?? null, this.#changes];
  }
}

// No path in Subversion can hold a NUL.
function pack(changes: readonly PathChange[]): string {
  let previous = "";
  const fields = changes.flatMap(({ path, action, folder, text, properties, from }) => {
    const flags = ACTIONS.indexOf(action) + 4 * Number(folder) + 8 * Number(text) + 16 * Number(properties);
    let shared = 0;
    while (shared < 200 && shared < path.length && path[shared] === previous[shared]) shared++;
    previous = path;
    const own = String.fromCharCode(32 + flags + (from ? 32 : 0), 32 + shared) + path.slice(shared);
    return from ? [own, from.path, from.revision] : [own];
  });
  return fields.join("\0");
}

function unpack(packed: string): PathChange[] {
  const fields = packed === "" ? [] : packed.split("\0");
  const changes: PathChange[] = [];
  let path = "";
  for (let index = 0; index < fields.length; index++) {
    const own = fields[index] ?? "";
    const flags = own.charCodeAt(0) - 32;
    path = path.slice(0, own.charCodeAt(1) - 32) + own.slice(2);
    changes.push({
      path,
      action: ACTIONS[flags & 3] ?? "M",
      folder: (flags & 4) > 0,
      text: (flags & 8) > 0,
      properties: (flags & 16) > 0,
      from: flags & 32 ? { path: fields[++index] ?? "", revision: Number(fields[++index]) } : undefined,
    });
  }
  return changes;
}
