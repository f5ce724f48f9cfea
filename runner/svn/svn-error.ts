import { CommandError, type ErrorCode } from "../../src/command-error.ts";
import { codeBlock } from "../../src/document/document.ts";

const UNREACHABLE = "The repository cannot be reached. Try again later, or tell its administrator.";

/** Subversion's error numbers, with what each means to a person. The first row that matches wins. */
const MEANINGS: [numbers: number[], code: ErrorCode, cause: string][] = [
  [[165001], "svn", "A hook in the repository rejected the commit, so nothing changed. It said:"],
  [
    [170001, 215004, 175013, 220004],
    "svn",
    "The repository refused the bot's own account. An administrator can run fcm-bot doctor to find out why.",
  ],
  [[170013, 210002, 175012, 120108, 104, 32], "svn", UNREACHABLE],
  [[160028, 155011, 160024, 170004], "out-of-date", "Someone else committed first, so nothing changed."],
  [[160020, 150002, 175005], "exists", "That path already exists."],
  [
    [160013, 145000, 160006, 170000, 195012, 200017],
    "not-found",
    "Subversion cannot find that. Check the path and revision.",
  ],
  [[195007, 200009], "usage", "Subversion cannot do that to this path."],
];

/** A failure of `svn` or `svnmucc`, with its own words quoted. */
export class SvnError extends CommandError {
  /** The process was killed or the connection failed, so the server gave no answer and another try may work. */
  readonly passing: boolean;
  /** What Subversion said. */
  readonly quoted: string;

  constructor(stderr: string, killed = false) {
    const numbers = Array.from(stderr.matchAll(/^svn(?:mucc|rdump)?: (?:warning: )?[EW](\d+):/gm), ([, number]) =>
      Number(number),
    );
    const [, code = "svn", cause = "Subversion failed:"] =
      MEANINGS.find(([known]) => known.some((number) => numbers.includes(number))) ?? [];
    const quoted = stderr.trim().slice(0, 8000);
    super(code, cause, codeBlock(quoted));
    this.message = `${cause}\n${quoted}`;
    this.quoted = quoted;
    this.passing = killed || cause === UNREACHABLE;
  }
}

/** For `.catch`: turns "no such path" into `undefined`, and lets every other failure through. */
export function ifMissing(error: unknown): undefined {
  if (error instanceof SvnError && error.code === "not-found") return undefined;
  throw error;
}
