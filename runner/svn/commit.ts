import type { Operation } from "../../src/changes/edit.ts";
import { urlOf } from "../../src/conventions/url.ts";
import { JOB, REQUESTED_BY } from "./read-log.ts";
import type { Svn } from "./svn.ts";

const OVERRIDE = "fcm-bot:override";

export interface CommitLabel {
  message: string;
  person: string;
  job: string;
  /** Why the rules were skipped. */
  override?: string | undefined;
}

type WriteFile = (contents: string | Buffer) => Promise<string>;

/**
 * Commits without a working copy. The server refuses it if any path that it touches has changed since `baseline`,
 * which is also what stops a second try from committing again.
 */
export function commitOperations(
  svn: Svn,
  root: string,
  baseline: number,
  operations: Operation[],
  label: CommitLabel,
): Promise<number> {
  return svn.withFiles(async (write) => {
    const lines = [];
    for (const operation of operations) lines.push(...(await wordsFor(operation, root, write)));
    const script = await write(`${lines.join("\n")}\n`);
    const args = [...(await labelOptions(label, write)), `--revision=${baseline}`, `--extra-args=${script}`];
    return committedRevision(await svn.text({ args }, "svnmucc"), /^r(\d+) committed/m);
  });
}

export function commitWorkingCopy(svn: Svn, directory: string, label: CommitLabel): Promise<number> {
  return svn.withFiles(async (write) => {
    const args = ["commit", "--force-log", ...(await labelOptions(label, write))];
    const output = await svn.text({ args, operands: ["."], cwd: directory, maxBytes: 64 * 1024 * 1024 });
    return committedRevision(output, /^Committed revision (\d+)/m);
  });
}

async function labelOptions({ message, person, job, override }: CommitLabel, write: WriteFile): Promise<string[]> {
  return [
    `--file=${await write(message)}`,
    `--with-revprop=${REQUESTED_BY}=${person}`,
    `--with-revprop=${JOB}=${job}`,
    ...(override === undefined ? [] : [`--with-revprop=${OVERRIDE}=${override}`]),
  ];
}

async function wordsFor(operation: Operation, root: string, write: WriteFile): Promise<string[]> {
  const url = urlOf(root, operation.path);
  switch (operation.do) {
    case "copy":
      return ["cp", String(operation.from.revision), urlOf(root, operation.from.path), url];
    case "mkdir":
      return ["mkdir", url];
    case "delete":
      return ["rm", url];
    case "put":
      return ["put", await write(Buffer.from(operation.base64, "base64")), url];
    case "propset":
      return ["propsetf", operation.name, await write(operation.value), url];
    case "propdel":
      return ["propdel", operation.name, url];
  }
}

function committedRevision(output: string, pattern: RegExp): number {
  const [, revision] = pattern.exec(output) ?? [];
  if (revision === undefined) throw new Error(`Subversion reported no new revision: ${output.slice(-500)}`);
  return Number(revision);
}
