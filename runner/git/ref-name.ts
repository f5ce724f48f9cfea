import { CommandError } from "../../src/command-error.ts";
import { branchOfRef, HEADS, toBranchName } from "../../src/conventions/git-names.ts";
import { overlap } from "../../src/conventions/paths.ts";
import { code, line } from "../../src/document/document.ts";
import type { Branch } from "../../src/history/branch.ts";
import { ownerOf } from "../../src/history/branch-facts.ts";
import type { History } from "../../src/history/history.ts";
import { limits } from "../../src/limits.ts";
import type { Heads } from "./remote/remote.ts";

export const CHOOSE_ANOTHER = line`Choose another name with ${code("--name")}.`;

/** `OWNER/NAME`, where the name is what follows the owner in the branch's own, or else all of it. */
export function defaultRef(history: History, branch: Branch): string {
  const owner = ownerOf(history, branch);
  const levels = branch.name.split("/");
  const name = levels.slice(levels.slice(0, -1).indexOf(owner) + 1);
  return HEADS + toBranchName([owner, ...name].join("/"));
}

export function typedRef(typed: string): string {
  const name = branchOfRef(typed);
  if (name.startsWith("refs/")) {
    throw new CommandError("usage", line`Only a branch can be pushed, and ${code(typed)} is not under ${code(HEADS)}.`);
  }
  if (Buffer.byteLength(name) > limits.refLength) {
    throw new CommandError("limit", `That name is over the limit of ${limits.refLength} bytes. Choose a shorter one.`);
  }
  const valid = toBranchName(name);
  if (valid === name) return HEADS + name;
  throw new CommandError("usage", line`Git does not allow a branch named ${code(name)}. Try ${code(valid)}.`);
}

/** Letter case is ignored, because clones on macOS and Windows cannot tell such names apart. */
export function checkNotTrunk(ref: string, trunk: string): void {
  if (ref.toLowerCase() !== (HEADS + trunk).toLowerCase()) return;
  const cause = line`${code(trunk)} is the converted trunk, and the bot never pushes to that.`;
  throw new CommandError("forbidden", line`${cause} ${CHOOSE_ANOTHER}`);
}

export function requireFreeRef(ref: string, heads: Heads): void {
  if (heads.has(ref)) return;
  const clash = heads.keys().find((other) => overlap(other.toLowerCase(), ref.toLowerCase()));
  if (clash === undefined) return;
  const cause = line`The remote has a branch ${code(branchOfRef(clash))}, and Git cannot keep ${code(branchOfRef(ref))} beside it.`;
  throw new CommandError("exists", line`${cause} ${CHOOSE_ANOTHER}`);
}
