import { CommandError, type ErrorCode } from "../../src/command-error.ts";
import { codeBlock } from "../../src/document/document.ts";
import { formatMinute } from "../../src/time.ts";

const ACCOUNT_REFUSED =
  "The repository refused the bot's own account. An administrator can run fcm-bot doctor to find out why.";

/** The public error code and the plain explanation for each way in which Subversion fails. */
const REASONS = {
  hook: ["svn", "A hook in the repository rejected the commit, so nothing changed. It said:"],
  account: ["svn", ACCOUNT_REFUSED],
  unreachable: ["svn", "The repository cannot be reached. Try again later, or tell its administrator."],
  "out-of-date": ["out-of-date", "Someone else committed first, so nothing changed."],
  exists: ["exists", "That path already exists."],
  missing: ["not-found", "Subversion cannot find that. Check the path and revision."],
  locked: [
    "svn",
    "A lock is in the way, so nothing changed. It can outlast its file, and then only svnadmin rmlocks removes it.",
  ],
  "wrong-path": ["usage", "Subversion cannot do that to this path."],
  other: ["svn", "Subversion failed:"],
} as const satisfies Record<string, [ErrorCode, string]>;
type Reason = keyof typeof REASONS;

/** Subversion's error numbers. The first row that matches wins. */
const NUMBERS: [Reason, number[]][] = [
  ["hook", [165001]],
  ["account", [170001, 215004, 175013, 220004]],
  ["unreachable", [170013, 210002, 175012, 120108, 104, 32]],
  ["out-of-date", [160028, 155011, 160024, 170004]],
  ["exists", [160020, 150002, 175005]],
  ["missing", [160013, 145000, 160006, 170000, 195012, 200017]],
  ["locked", [160037, 160039, 195022]],
  ["wrong-path", [195007, 200009]],
];

/** A failure of `svn` or `svnmucc`, with its own words quoted. */
export class SvnError extends CommandError {
  readonly reason: Reason;
  /** The process was killed or the connection failed, so the server gave no answer and another try may work. */
  readonly transient: boolean;
  /** What Subversion said. */
  readonly quoted: string;

  constructor(stderr: string, { killed = false, meaning }: { killed?: boolean; meaning?: string } = {}) {
    const numbers = Array.from(stderr.matchAll(/^svn(?:mucc|rdump)?: (?:warning: )?[EW](\d+):/gm), ([, number]) =>
      Number(number),
    );
    const [reason = "other"] = NUMBERS.find(([, known]) => known.some((number) => numbers.includes(number))) ?? [];
    const [code, usual] = REASONS[reason];
    const cause = meaning ?? usual;
    const quoted = stderr.trim().slice(0, 8000);
    super(code, cause, codeBlock(quoted));
    this.message = `${cause}\n${quoted}`;
    this.quoted = quoted;
    this.reason = reason;
    this.transient = killed || reason === "unreachable";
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
  if (error instanceof SvnError && error.reason === "missing") return undefined;
  throw error;
}

/** The bot stopped `svn` at its limit of time or of output. */
export class SvnLimitError extends CommandError {
  constructor(cause: string) {
    super("limit", cause);
  }
}

export function isTransient(error: unknown): error is SvnError {
  return error instanceof SvnError && error.transient;
}

/** For `.catch`: turns a stop at a limit into `undefined`, and lets every other failure through. */
export function ifOverLimit(error: unknown): undefined {
  if (error instanceof SvnLimitError) return undefined;
  throw error;
}
