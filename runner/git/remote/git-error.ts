import { CommandError, type ErrorCode } from "../../../src/command-error.ts";
import { codeBlock } from "../../../src/document/document.ts";

const DOCTOR = "An administrator can run fcm-bot doctor to find out why.";
const UNREACHABLE = "The Git remote cannot be reached. Try again later, or tell its administrator.";
const BUSY = "Someone else was pushing to that Git branch, so nothing was pushed. Try again.";

/** What Git says, with what each means to a person. The first row that matches wins. */
const MEANINGS: [said: RegExp, code: ErrorCode, cause: string][] = [
  [/\[remote rejected\].*(failed to update ref|cannot lock ref)/, "out-of-date", BUSY],
  [/\[remote rejected\]/, "forbidden", "The Git remote refused the push, so nothing changed. It said:"],
  [/\[rejected\]/, "exists", "Someone else has pushed to that Git branch, so nothing was pushed or overwritten."],
  [
    /Authentication failed|could not read Username|Permission .*denied|returned error: 40[13]|dubious ownership/,
    "forbidden",
    `The Git remote refused the bot's own account. ${DOCTOR}`,
  ],
  [
    /not appear to be a git repository|repository .*not (found|exported)|returned error: (404|30\d)/i,
    "not-found",
    "There is no Git repository at the configured URL. An administrator can correct the project's git.url.",
  ],
  [/certificate|Host key verification failed/i, "svn", `The bot does not trust the Git remote's identity. ${DOCTOR}`],
  [/unable to (access|connect|look up)|Could not read from remote|hung up|early EOF|RPC failed/, "svn", UNREACHABLE],
];

/** A failure of `git`, with its own words quoted. */
export class GitError extends CommandError {
  /** Another try may work. */
  readonly transient: boolean;

  constructor(stderr: string, killed = false) {
    const [, code = "svn", cause = "Git failed:"] = MEANINGS.find(([said]) => said.test(stderr)) ?? [];
    // Its hints are for someone with a clone.
    const lines = stderr.split("\n").filter((each) => !each.startsWith("hint:"));
    const quoted = lines
      .map((each) => each.trimEnd())
      .join("\n")
      .trim()
      .slice(0, 8000);
    super(code, cause, codeBlock(quoted));
    this.message = `${cause}\n${quoted}`;
    this.transient = killed || cause === UNREACHABLE || cause === BUSY;
  }
}
