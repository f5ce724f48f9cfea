import { type Boundary, WITHHELD } from "./boundary.ts";
import type { Commit, PathChange } from "./commit.ts";
import type { History } from "./history.ts";

const WITHHELD_MESSAGE = "(This log message is withheld: the commit involves a place that you may not read.)";

/**
 * A history as one reader may see it, at no cost until a commit is read. Branches, changed paths and merge records
 * stay true, so that a merge base is the same for everyone. Their names are veiled on the way out, in the answer.
 */
export function viewOf(history: History, boundary: Boundary): History {
  const view = (commit: Commit): Commit => new ViewedCommit(commit, boundary);
  const overrides: Pick<History, "commit" | "commits" | "commitsBetween" | "place"> = {
    commit: (revision) => view(history.commit(revision)),
    commits: () => history.commits().map(view),
    *commitsBetween(after: number, upTo?: number): Generator<Commit> {
      yield* history.commitsBetween(after, upTo).map(view);
    },
    place(path: string, revision?: number): ReturnType<History["place"]> {
      const placement = history.place(path, revision);
      return placement && boundary.hides(placement.path) ? { ...placement, name: WITHHELD } : placement;
    },
  };
  return new Proxy(history, {
    get(_: History, key: string | symbol): unknown {
      const member: unknown = Reflect.get(Object.hasOwn(overrides, key) ? overrides : history, key);
      return typeof member === "function" ? member.bind(history) : member;
    },
  });
}

/**
 * Follows Subversion's rule for `authz`. A commit that changed or copied a hidden path has no message, and one that
 * changed only hidden paths has no author either.
 */
class ViewedCommit implements Commit {
  readonly revision: number;
  readonly date: number;
  readonly job: string | undefined;
  readonly #commit: Commit;
  readonly #boundary: Boundary;

  constructor(commit: Commit, boundary: Boundary) {
    this.revision = commit.revision;
    this.date = commit.date;
    this.job = commit.job;
    this.#commit = commit;
    this.#boundary = boundary;
  }

  get changes(): PathChange[] {
    return this.#commit.changes;
  }

  get author(): string {
    const { changes, author } = this.#commit;
    return changes.length > 0 && changes.every(({ path }) => this.#boundary.hides(path)) ? WITHHELD : author;
  }

  get message(): string {
    const { changes, message } = this.#commit;
    const paths = changes.flatMap(({ path, from }) => (from ? [path, from.path] : [path]));
    const outside = paths.length > 0 && !paths.some((path) => this.#boundary.holderOf(path));
    if (outside || paths.some((path) => this.#boundary.hides(path))) return WITHHELD_MESSAGE;
    return this.#boundary.veilLogMessage(message);
  }
}
