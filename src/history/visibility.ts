import { isWithin, joinPath } from "../conventions/paths.ts";
import type { Commit, PathChange } from "./commit.ts";
import type { History } from "./history.ts";

/** Stands for a path or a name that the reader may not see. */
export const WITHHELD = "(withheld)";

/** A configured project, and whether one reader may read it. */
export interface ProjectFolder {
  name: string;
  /** From the repository's root. */
  path: string;
  readable: boolean;
}

const ABSOLUTE_PATH = /(?<![^\s^"'`([])\/[^\s"'`()[\],:@]+/g;
/** FCM also reads records whose locations have no leading slash. */
const RECORDED_PATH = /(?<=(?:into|of|cf\.|:) )[^\s:@]+(?=:|@\d)/g;
/** A revision marks the end of a location, which can then hold spaces. The match never fails, to stay linear. */
const PEGGED_PATH = /(?<= )(\/[^\n:@]*)(@\d)?/g;

/** Which of a repository's paths one reader may see. It reports each project that it reveals. */
export class Visibility {
  /** Innermost first. */
  readonly #folders: readonly ProjectFolder[];
  readonly #reveal: (project: string) => void;

  constructor(folders: readonly ProjectFolder[], reveal: (project: string) => void = () => undefined) {
    this.#folders = folders.toSorted(
      (a, b) => b.path.length - a.path.length || Number(b.readable) - Number(a.readable),
    );
    this.#reveal = reveal;
  }

  /** The innermost project that holds a path. */
  holderOf(path: string): ProjectFolder | undefined {
    return this.#folders.find((folder) => isWithin(path, folder.path));
  }

  /** Whether a path is in a project that the reader may not read. No role guards one that is outside them all. */
  hides(path: string): boolean {
    const holder = this.holderOf(path);
    if (holder?.readable) this.#reveal(holder.name);
    return holder?.readable === false;
  }

  /** Text without the hidden paths that it names. */
  redactPaths(text: string): string {
    return text.replace(ABSOLUTE_PATH, (path) => this.#redactPath(path));
  }

  redactLogMessage(message: string): string {
    const redacted = message
      .replace(PEGGED_PATH, (whole, path: string, peg?: string) => (peg ? this.#redactPath(path) + peg : whole))
      .replace(RECORDED_PATH, (path) => this.#redactPath(path));
    return this.redactPaths(redacted);
  }

  /** The value of `svn:mergeinfo`, without its lines for hidden sources. */
  redactMergeinfo(value: string): string {
    const lines = value.split("\n");
    return lines.filter((each) => !this.hides(joinPath(each.slice(0, each.lastIndexOf(":"))))).join("\n");
  }

  // A single name, such as "/fcm", says nothing of what a project holds.
  #redactPath(path: string): string {
    return path.lastIndexOf("/") > 0 && this.hides(joinPath(path)) ? WITHHELD : path;
  }
}

const WITHHELD_MESSAGE = "(This log message is withheld: the commit involves a place that you may not read.)";

/**
 * A history as one reader may see it. It costs nothing until a commit is read. Branches, changed paths and merge
 * records are unfiltered, so that everyone gets the same merge base. Their names are redacted later, in the answer.
 */
export function viewOf(history: History, visibility: Visibility): History {
  const view = (commit: Commit): Commit => new ViewedCommit(commit, visibility);
  const overrides: Pick<History, "commit" | "commits" | "commitsBetween" | "place"> = {
    commit: (revision) => view(history.commit(revision)),
    commits: () => history.commits().map(view),
    *commitsBetween(after: number, upTo?: number): Generator<Commit> {
      yield* history.commitsBetween(after, upTo).map(view);
    },
    place(path: string, revision?: number): ReturnType<History["place"]> {
      const placement = history.place(path, revision);
      return placement && visibility.hides(placement.path) ? { ...placement, name: WITHHELD } : placement;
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
  readonly #visibility: Visibility;

  constructor(commit: Commit, visibility: Visibility) {
    this.revision = commit.revision;
    this.date = commit.date;
    this.job = commit.job;
    this.#commit = commit;
    this.#visibility = visibility;
  }

  get changes(): PathChange[] {
    return this.#commit.changes;
  }

  get author(): string {
    const { changes, author } = this.#commit;
    return changes.length > 0 && changes.every(({ path }) => this.#visibility.hides(path)) ? WITHHELD : author;
  }

  get message(): string {
    const { changes, message } = this.#commit;
    const paths = changes.flatMap(({ path, from }) => (from ? [path, from.path] : [path]));
    const outside = paths.length > 0 && !paths.some((path) => this.#visibility.holderOf(path));
    if (outside || paths.some((path) => this.#visibility.hides(path))) return WITHHELD_MESSAGE;
    return this.#visibility.redactLogMessage(message);
  }
}
