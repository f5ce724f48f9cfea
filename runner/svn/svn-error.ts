import { CommandError, type ErrorCode } from "../../src/command-error.ts";
import { codeBlock } from "../../src/document/document.ts";
import { formatMinute } from "../../src/time.ts";

const ACCOUNT_REFUSED =
  "The repository refused the bot's own account. An administrator can run fcm-bot doctor to find out why.";
const UNREACHABLE = "The repository cannot be reached. Try again later, or tell its administrator.";

/** Subversion's error numbers, with what each means to a person. The first row that matches wins. */
const MEANINGS: [numbers: number[], code: ErrorCode, cause: string][] = [
  [[165001], "svn", "A hook in the repository rejected the commit, so nothing changed. It said:"],
  [[170001, 215004, 175013, 220004], "svn", ACCOUNT_REFUSED],
  [[170013, 210002, 175012, 120108, 104, 32], "svn", UNREACHABLE],
  [[160028, 155011, 160024, 170004], "out-of-date", "Someone else committed first, so nothing changed."],
  [[160020, 150002, 175005], "exists", "That path already exists."],
  [
    [160013, 145000, 160006, 170000, 195012, 200017],
    "not-found",
    "Subversion cannot find that. Check the path and revision.",
  ],
  [
    [160037, 160039, 195022],
    "svn",
    "A lock is in the way, so nothing changed. It can outlast its file, and then only svnadmin rmlocks removes it.",
  ],
  [[195007, 200009], "usage", "Subversion cannot do that to this path."],
];

/** A failure of `svn` or `svnmucc`, with its own words quoted. */
export class SvnError extends CommandError {
  /** The process was killed or the connection failed, so the server gave no answer and another try may work. */
  readonly passing: boolean;
  /** What Subversion said. */
  readonly quoted: string;

  constructor(stderr: string, { killed = false, meaning }: { killed?: boolean; meaning?: string } = {}) {
    const numbers = Array.from(stderr.matchAll(/^svn(?:mucc|rdump)?: (?:warning: )?[EW](\d+):/gm), ([, number]) =>
      Number(number),
    );
    const [, code = "svn", usual = "Subversion failed:"] =
      MEANINGS.find(([known]) => known.some((number) => numbers.includes(number))) ?? [];
    const cause = meaning ?? usual;
    const quoted = stderr.trim().slice(0, 8000);
    super(code, cause, codeBlock(quoted));
    this.message = `${cause}\n${quoted}`;
    this.quoted = quoted;
    this.passing = killed || cause === UNREACHABLE;
  }
}

/** A wrong name or password, as opposed to a path that the account may not use, for a `LoginGuard`. */
export class SvnLoginRefused extends SvnError {
  readonly until: number;

  static read(error: unknown, until: number): SvnLoginRefused | undefined {
    const refused = error instanceof SvnError && /^svn: (E215004:|E170001: Authentication error)/m.test(error.quoted);
    return refused && !error.quoted.includes("E230001") ? new SvnLoginRefused(error.quoted, until) : undefined;
  }

  private constructor(stderr: string, until: number) {
    const wait = `So as not to lock it, the next try is after ${formatMinute(until)} UTC, or at a restart.`;
    super(stderr, { meaning: `${ACCOUNT_REFUSED} ${wait}` });
    this.until = until;
  }
}

/** For `.catch`: turns "no such path" into `undefined`, and lets every other failure through. */
export function ifMissing(error: unknown): undefined {
  if (error instanceof SvnError && error.code === "not-found") return undefined;
  throw error;
}
