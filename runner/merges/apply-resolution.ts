import type { Accept, Resolution } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/location.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import { code, line } from "../../src/document/document.ts";
import type { Repository } from "../repositories/repository.ts";
import { type Checkout, local, unpegged } from "../svn/checkout.ts";
import type { MergeSides } from "./merge-sides.ts";
import type { PathConflict } from "./read-conflicts.ts";

export interface MergeInProgress {
  repository: Repository;
  checkout: Checkout;
  sides: MergeSides;
}

/** Why a choice cannot settle a conflict, if it cannot. */
export function refuseChoice(
  sides: MergeSides,
  { path, text, tree }: PathConflict,
  accept: Accept,
): CommandError | undefined {
  const refuse = (reason: string): CommandError =>
    new CommandError("usage", line`${code(path)} ${reason}, so ${code(accept)} does not apply. Take mine or theirs.`);
  if (accept === "edited" && (!text || tree)) return refuse("has no text conflict");
  if (accept === "base" && tree) return refuse("has a tree conflict");
  const renamed = (): boolean => (sides.renamedTo("source", path) ?? sides.renamedTo("target", path)) !== undefined;
  return accept === "rename" && !(tree && renamed()) ? refuse("was not renamed on either side") : undefined;
}

export async function applyResolution(
  merge: MergeInProgress,
  conflict: PathConflict,
  resolution: Omit<Resolution, "inputs">,
): Promise<void> {
  const { checkout } = merge;
  const { path, text, tree } = conflict;
  const { accept, content = "" } = resolution;
  if (accept === "edited") await checkout.write(path, Buffer.from(content, "base64"));
  if (accept === "edited" || accept === "rename" || tree) await markResolved(checkout, path, "working");
  // A binary file has no hunks, and nor has a property, so the side is taken whole.
  else await markResolved(checkout, path, text && text.mine !== path ? accept : accept.replace("-conflict", "-full"));

  if (tree && accept === "rename") await carryEdit(merge, path);
  else if (tree && accept.startsWith("theirs")) await takeTheirs(merge, path);
  else if (tree) await dropTheirRename(merge, path);
}

export async function markResolved(checkout: Checkout, path: string, accept: string): Promise<void> {
  await checkout.run(["resolve", "--depth=empty", `--accept=${accept}`], [local(path)]);
}

/** Makes the path just what it is in the source: present, absent, or under its old name again. */
async function takeTheirs({ repository, checkout, sides }: MergeInProgress, path: string): Promise<void> {
  const theirs = inside(sides.locations.source, path);
  const myName = sides.renamedTo("target", path) ?? path;
  const [iHaveIt, theyHaveIt] = await Promise.all([
    repository.info(inside(sides.locations.target, myName)),
    repository.info(theirs),
  ]);
  if (iHaveIt) await checkout.run(["delete", "--force"], [local(myName)]);
  if (theyHaveIt)
    await checkout.run(["copy", "--parents", "--ignore-externals"], [repository.pinnedUrl(theirs), local(path)]);
}

/** Keeping mine of a file that they renamed must not also keep their copy of it. */
async function dropTheirRename({ repository, checkout, sides }: MergeInProgress, path: string): Promise<void> {
  const theirName = sides.renamedTo("source", path);
  if (theirName === undefined || (await repository.info(inside(sides.locations.target, theirName)))) return;
  await checkout.run(["revert", "--recursive", "--remove-added"], [local(theirName)]);
}

/** Gives my file the new name, and merges their changes into it. If both sides renamed it, their name wins. */
async function carryEdit({ repository, checkout, sides }: MergeInProgress, path: string): Promise<void> {
  const myName = sides.renamedTo("target", path) ?? path;
  const theirName = sides.renamedTo("source", path);
  const newName = theirName ?? myName;
  if (newName !== myName) {
    await checkout.run(["delete", "--force"], [local(newName)]);
    await checkout.run(["move", "--allow-mixed-revisions"], [local(myName), unpegged(newName)]);
  }
  const { base, source } = sides.locations;
  const urls = [inside(base, path), inside(source, theirName ?? path)].map((each) => repository.pinnedUrl(each));
  const args = ["merge", "--ignore-ancestry", "--accept=postpone", "--allow-mixed-revisions"];
  await checkout.run(args, [...urls, unpegged(newName)]);
}

function inside({ path: branch, revision }: Location, path: string): Location {
  return { path: joinPath(branch, path), revision };
}
