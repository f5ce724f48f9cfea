import { CommandError } from "../command-error.ts";
import { code, line } from "../document/document.ts";
import { type FilePatch, type Patch, SVN_GIT_DIFF, unreadablePatch } from "./patch.ts";
import { PatchLines, shown } from "./patch-lines.ts";
import { comparedPath, NO_FILE, readSides, type Side } from "./patch-names.ts";
import { readGitSection } from "./read-git-section.ts";
import { damaged, readHunks } from "./read-hunks.ts";
import { readLoneProperties, readSvnSection, startsProperties, startsSvnSection } from "./read-svn-section.ts";
import { unwrapPatch } from "./unwrap-patch.ts";

const COMMIT_MAIL = /^From [0-9a-f]{40,64} Mon Sep 17 00:00:00 2001$/;
const LEFT_OUT =
  /^(?:(?:Binary files|Files|Symbolic links) .* differ$|File .* is a |diff --(?:cc|combined) |svn: E\d|diff: )/;

/** Reads what `svn diff`, `git diff`, `git format-patch` or `diff -u` wrote, in time linear in its size. */
export function readPatch(saved: Uint8Array): Patch {
  const { text, lostLineEnds } = unwrapPatch(saved);
  const lines = new PatchLines(text);
  let step: FilePatch[] = [];
  const steps = [step];
  const strayLines: string[] = [];
  let trees: string[] = [];
  while (!lines.ended) {
    // A commit's message may quote a patch, so in its mail only git's own header starts one.
    const inMail = steps.length > 1;
    if (lines.startsWith("diff --git ")) step.push(readGitSection(lines));
    else if (COMMIT_MAIL.test(lines.peek())) {
      lines.take();
      step = [];
      steps.push(step);
    } else if (inMail) passOverMail(lines, step);
    else if (startsSvnSection(lines)) step.push(readSvnSection(lines));
    else if (startsProperties(lines) && lines.peek() !== "") step.push(readLoneProperties(lines));
    else {
      const sides = readSides(lines);
      if (sides) {
        step.push(readDiffSection(lines, sides));
        trees = sides.map(({ name }) => name.slice(0, name.indexOf("/") + 1));
      } else strayLines.push(lines.take());
    }
  }

  const files = steps.flat();
  const strays = strayLines.filter((each) => !/^(?:[ =]*$|diff -(?!-c[co])|Common subdirectories: )/.test(each));
  checkStrays(strays, trees);
  if (files.length === 0) throw notAPatch();
  checkNames(files);
  return {
    steps: steps.filter((each) => each.length > 0),
    strayLines: strays.map(shown),
    lostLineEnds,
  };
}

function passOverMail(lines: PatchLines, step: FilePatch[]): void {
  const last = step.at(-1);
  if (lines.take().startsWith("@@ -") && last) throw damaged(last.path);
}

function readDiffSection(lines: PatchLines, [before, after]: [Side, Side]): FilePatch {
  const names = comparedPath(before.name, after.name);
  const hunks = readHunks(lines, "@@", { ...names, producer: "diff" });
  const [first] = hunks;
  if (!first) throw damaged(names.path);
  const isAbsent = ({ name, label }: Side, noLines: string): boolean =>
    name === NO_FILE ||
    (first.header.includes(noLines) && (isEpoch(label) || /\((nonexistent|revision 0)\)$/.test(label)));
  const action = isAbsent(before, " -0,0 ") ? "add" : isAbsent(after, " +0,0 ") ? "delete" : "modify";
  return { producer: "diff", ...names, action, hunks, properties: [] };
}

/** `diff -N` dates an absent file at the start of 1970, in the local time zone, which it may not name. */
function isEpoch(label: string): boolean {
  return /^ *(?:1970-01-01|1969-12-31|Thu Jan +1 .* 1970|Wed Dec 31 .* 1969)/.test(label);
}

/** Refuses a line that tells of a change with no hunk. In any language, that line names the file in both trees. */
function checkStrays(strays: string[], [one, other]: string[]): void {
  for (const each of strays) {
    if (each.includes("\x1b["))
      throw unreadablePatch(line`The patch has colour codes in it`, line`Make it without colour.`);
    if (each.startsWith("@@ -")) throw unreadablePatch(line`A hunk in the patch has no header that names its file`);
    const inBothTrees = one && other && one !== other && each.includes(one) && each.includes(other);
    if (!inBothTrees && !LEFT_OUT.test(each)) continue;
    const advice = line`Make it with ${SVN_GIT_DIFF} or ${code("git diff --binary")}.`;
    throw unreadablePatch(line`The patch leaves out a change, where it says ${code(shown(each))}`, advice);
  }
}

/** `git diff --no-index OLD NEW` names an added file in one tree only, so nothing shows where its path starts. */
function checkNames(files: FilePatch[]): void {
  const fromGit = files.filter(({ producer }) => producer === "git");
  if (fromGit.some(({ otherPaths }) => otherPaths) && fromGit.some(({ otherPaths }) => !otherPaths)) {
    const advice = line`Compare two folders with ${code("diff -ruN")}.`;
    throw unreadablePatch(line`The patch does not name its files from the top of one tree`, advice);
  }
}

function notAPatch(): CommandError {
  const tools = line`${code("svn diff")}, ${code("git diff")} or ${code("diff -u")}`;
  return new CommandError("usage", line`The code block is not a patch. Paste the whole output of ${tools}.`);
}
