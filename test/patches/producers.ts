import type { Need } from "./random-edits.ts";

export interface Producer {
  /** A shell command. `../before` is the checkout before the edits, and git has them as commits since `base`. */
  command: string;
  /** Edits that leave no trace in what it writes. */
  blindTo: Need[];
}

const SVN: Need[] = ["deleted empty files"];
const GIT: Need[] = ["properties"];
const DIFF: Need[] = ["properties", "modes", "empty files", "deleted empty files"];
/** The labels that Subversion wrote before 1.9. */
const OLD_LABELS = String.raw`LC_ALL=C sed -E 's/^(--- .*\t)\(nonexistent\)/\1(revision 0)/; s/^(\+\+\+ .*\t)\(nonexistent\)/\1(working copy)/'`;

export const PRODUCERS: Record<string, Producer> = {
  "svn diff": { command: "svn diff", blindTo: SVN },
  "svn diff, in German": { command: "LANGUAGE=de svn diff --show-copies-as-adds", blindTo: SVN },
  "svn diff, in Chinese": { command: "LANGUAGE=zh_CN svn diff --show-copies-as-adds", blindTo: SVN },
  "svn diff, with old labels": { command: `svn diff | ${OLD_LABELS}`, blindTo: SVN },
  "svn diff --git": { command: "svn diff --git --show-copies-as-adds", blindTo: [] },
  "svn diff -x -U0": { command: "svn diff -x -U0", blindTo: SVN },
  "svn diff -x -w": { command: "svn diff -x -wp", blindTo: [...SVN, "new line ends"] },
  "svn diff --notice-ancestry": { command: "svn diff --notice-ancestry", blindTo: SVN },
  "svn diff --no-diff-deleted": { command: "svn diff --no-diff-deleted", blindTo: [] },
  "svn diff --no-diff-added": { command: "svn diff --no-diff-added", blindTo: [...SVN, "new folders"] },
  "svn diff --patch-compatible": { command: "svn diff --patch-compatible", blindTo: [...SVN, "properties", "modes"] },
  "git diff": { command: "git diff base", blindTo: GIT },
  "git diff --binary": { command: "git diff --binary -C --find-copies-harder base", blindTo: GIT },
  "git diff --no-prefix -U0": { command: "git diff --no-prefix --no-renames -U0 base", blindTo: GIT },
  "git format-patch": { command: "git format-patch --stdout base", blindTo: GIT },
  "git format-patch --attach": { command: "git format-patch --attach --stdout base", blindTo: GIT },
  "diff -ruN": {
    command: "cd .. && TZ=EST5 diff -ruN --no-dereference -x .svn before after; [ $? -lt 2 ]",
    blindTo: DIFF,
  },
};

const hex = (byte: string) => `=${byte.charCodeAt(0).toString(16).padStart(2, "0").toUpperCase()}`;
const crlf = (patch: string) => patch.replace(/\r?\n/g, "\r\n");

/** What happens to a patch's bytes, one per character, on their way. */
export const SAVES: Record<string, (patch: string) => string> = {
  "as it is": (patch) => patch,
  "with a byte-order mark": (patch) => `\xef\xbb\xbf${patch}`,
  "as CRLF": crlf,
  "as UTF-16 and CRLF": (patch) =>
    Buffer.from(`\uFEFF${Buffer.from(crlf(patch), "latin1").toString()}`, "utf16le").toString("latin1"),
  "in a quoted-printable mail": (patch) =>
    `Subject: A fix\nContent-Transfer-Encoding: quoted-printable\n\n${patch.replace(/[^\n!-<>-~]/g, hex).replace(/(?:=..|[^=\n]){25}/g, "$&=\n")}`,
};
