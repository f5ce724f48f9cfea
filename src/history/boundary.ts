import { isWithin, joinPath } from "../conventions/paths.ts";

/** Stands for a path or a name that the reader may not see. */
export const WITHHELD = "(withheld)";

/** A configured project, as one reader stands with it. */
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

/** Which of a repository's paths one reader may see. It reports each project that it lets through. */
export class Boundary {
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
  veil(text: string): string {
    return text.replace(ABSOLUTE_PATH, (path) => this.#veilPath(path));
  }

  veilLogMessage(message: string): string {
    const veiled = message
      .replace(PEGGED_PATH, (whole, path: string, peg?: string) => (peg ? this.#veilPath(path) + peg : whole))
      .replace(RECORDED_PATH, (path) => this.#veilPath(path));
    return this.veil(veiled);
  }

  /** The value of `svn:mergeinfo`, without its lines for hidden sources. */
  veilMergeinfo(value: string): string {
    const lines = value.split("\n");
    return lines.filter((each) => !this.hides(joinPath(each.slice(0, each.lastIndexOf(":"))))).join("\n");
  }

  // A single name, such as "/fcm", says nothing of what a project holds.
  #veilPath(path: string): string {
    return path.lastIndexOf("/") > 0 && this.hides(joinPath(path)) ? WITHHELD : path;
  }
}
