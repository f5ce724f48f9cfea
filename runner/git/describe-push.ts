import type { Push } from "../../src/changes/change.ts";
import type { Loss } from "../../src/changes/push.ts";
import { branchOfRef } from "../../src/conventions/git-names.ts";
import {
  type Block,
  code,
  firstFew,
  type Inline,
  type Line,
  line,
  list,
  paragraph,
} from "../../src/document/document.ts";
import { authorName, count } from "../../src/document/wording.ts";
import { locationLink, placeLink, revisionLink } from "../places/names.ts";
import { changesTable, revisionsTable } from "../places/tables.ts";
import type { Project } from "../repositories/project.ts";

export function commitName(commit: string): Inline {
  return code(commit.slice(0, 10));
}

/** As in "`alice/r5_x` in `https://…`". */
export function destinationOf({ request, remote }: Push): Line {
  return line`${code(branchOfRef(request.ref))} in ${code(remote)}`;
}

/** One sentence, starting in lower case. */
export function summarisePush(project: Project, push: Push): Line {
  const { request, source, commits, revisions, changes, tip } = push;
  if (commits.length === 0) return line`open a pull request for ${destinationOf(push)}, which is up to date.`;
  const made = count(commits.length, tip === undefined ? "commit" : "new commit");
  const amount = request.squash ? `${count(revisions.length, "revision")} as ${made}` : made;
  return line`push ${placeLink(project, source.path)} to ${destinationOf(push)}. ${amount}, ${count(changes.length, "file")}.`;
}

export function pushDetails(project: Project, push: Push): Block[] {
  const { request, base, unlike, reversed, trunk, tip, commits, revisions, changes, losses, unaddressed, message } =
    push;
  const merges = commits.filter(({ merged }) => merged.length > 0).reverse();
  const facts = [
    line`The base is ${commitName(base.commit)} on ${code(trunk)}, which stands for ${locationLink(project, base.location)}.`,
    unlike.length > 0 &&
      line`Warning: Git's files for ${firstFew(unlike, (each) => locationLink(project, each), 2)} differ from Subversion's. The push holds all of the branch's files, so it also undoes those differences.`,
    reversed.length > 0 &&
      line`Warning: the branch merged ${firstFew(reversed, (each) => revisionLink(project, each), 12)} from the trunk, and then reversed that. Git still counts it as merged, so merging this into ${code(trunk)} would undo that work there. To keep it, merge it into the branch again first.`,
    tip !== undefined && commits.length > 0 && line`It follows ${commitName(tip)}, which was pushed earlier.`,
    merges.length > 0 &&
      line`Merge commits: ${firstFew(merges, ({ revision, merged }) => line`${revisionLink(project, revision)} (${firstFew(merged, (each) => locationLink(project, each), 3)})`, 12)}.`,
    message !== "" && line`The commit's message is: ${message}`,
    request.pullRequest &&
      line`It opens a pull request into ${code(trunk)} of ${code(request.pullRequest.repository)}.`,
    unaddressed.length > 0 &&
      line`No ${code("email")} is configured for ${firstFew(unaddressed, authorName, 12)}, so their commits get a stand-in address, which cannot be changed afterwards.`,
  ];
  return [
    ...facts.flatMap((fact) => (fact ? paragraph(fact) : [])),
    ...(losses.length > 0
      ? [paragraph("Git cannot hold these, so they are left out:"), list(losses.map(describeLoss))]
      : []),
    ...revisionsTable(project, revisions),
    ...changesTable(changes),
  ];
}

function describeLoss({ what, count: all, paths }: Loss): Line {
  const more = all > paths.length ? ` and ${(all - paths.length).toLocaleString("en")} more` : "";
  const kind = what.includes(" ") ? what : line`The property ${code(what)}`;
  return line`${kind}: ${firstFew(paths, code, paths.length)}${more}`;
}
