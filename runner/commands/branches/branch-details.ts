import type { Command } from "../../../src/commands/catalogue.ts";
import {
  type Block,
  codeBlock,
  fold,
  heading,
  type Line,
  line,
  list,
  paragraph,
} from "../../../src/document/document.ts";
import { byline, capitalise, count, ticketList } from "../../../src/document/wording.ts";
import { type Branch, type BranchAt, lastChanged, locationOf } from "../../../src/history/branch.ts";
import { childrenOf, ticketsOf } from "../../../src/history/branch-facts.ts";
import type { Merge, Relation } from "../../../src/history/merge-tracking.ts";
import { branchLink, locationLink, revisionLink, revisionLinks } from "../../places/names.ts";
import { revisionsTable } from "../../places/tables.ts";
import type { Project } from "../../repositories/project.ts";
import { type Style, styleOf } from "../../styles/style.ts";

type Options = Command<"branch-info">["options"];

/** The body of `branch-info`, under FCM's own labels. `subject.revision` is the revision asked about. */
export async function branchDetails(
  project: Project,
  subject: BranchAt,
  options: Options,
  parent: Relation | undefined,
): Promise<Block[]> {
  const all = options["show-all"];
  const style = styleOf(project);
  return [
    list([...facts(project, subject), ...(parent ? mergeFacts(project, parent, "parent") : [])]),
    ...(options.verbose ? messages(project, subject, parent) : []),
    ...(all || options["show-children"] ? await children(project, style, subject) : []),
    ...(all || options["show-siblings"] ? await siblings(project, style, subject) : []),
    ...(all || options["show-other"] ? await otherMerges(project, style, subject) : []),
  ];
}

function facts(project: Project, { branch, revision }: BranchAt): Line[] {
  const commit = (each: number): Line => {
    return line`${revisionLink(project, each)} ${byline(project.history.commit(each))}`;
  };
  const { parent } = branch;
  const deleted = parent?.branch.deleted;
  const gone =
    deleted !== undefined && deleted <= revision ? line` (deleted in ${revisionLink(project, deleted)})` : [];
  const tickets = ticketsOf(project.history, branch);
  return [
    line`Last changed: ${commit(lastChanged(branch, revision).revision)}`,
    line`Created: ${commit(branch.created)}${tickets.length > 0 ? `, for ${ticketList(tickets)}` : ""}`,
    ...(parent ? [line`Parent: ${locationLink(project, locationOf(parent))}${gone}`] : []),
  ];
}

function mergeFacts(project: Project, relation: Relation, who: string): Line[] {
  const last = (direction: string, merge: Merge | undefined): Line[] => {
    if (!merge) return [];
    const source = locationLink(project, merge.source);
    const base = merge.base ? line` cf. ${locationLink(project, merge.base)}` : "";
    return [line`Last merge ${direction} ${who}: ${revisionLink(project, merge.revision)}, ${source}${base}`];
  };
  const available = (direction: string, revisions: number[]): Line[] =>
    revisions.length > 0 ? [line`Available to merge ${direction} ${who}: ${revisionLinks(project, revisions)}`] : [];
  return [
    ...last("from", relation.lastMergeFrom),
    ...available("from", relation.availableFrom),
    ...last("into", relation.lastMergeInto),
    ...available("into", relation.availableInto),
  ];
}

function messages(project: Project, { branch }: BranchAt, parent: Relation | undefined): Block[] {
  const waiting = (title: string, revisions: number[] = []): Block[] =>
    revisions.length > 0 ? [heading(title), ...revisionsTable(project, revisions)] : [];
  return [
    fold("First log message", codeBlock(project.history.commit(branch.created).message)),
    ...waiting("Available to merge from parent", parent?.availableFrom),
    ...waiting("Available to merge into parent", parent?.availableInto),
  ];
}

async function children(project: Project, style: Style, subject: BranchAt): Promise<Block[]> {
  const found = childrenBeside(project, subject, subject.branch);
  return section(count(found.length, "child", "children"), await relatives(project, style, subject, found, "child"));
}

async function siblings(project: Project, style: Style, subject: BranchAt): Promise<Block[]> {
  const { parent } = subject.branch;
  const own = lastChanged(subject.branch, subject.revision);
  const found = parent ? childrenBeside(project, subject, parent.branch) : [];
  const merges = await Promise.all(
    found.map(async (other) => (await style.lastMerge(other, own)) ?? style.lastMerge(own, other)),
  );
  const merged = found.filter((_, index) => merges[index]);
  const exchanged = found.length > 0 ? `, ${merged.length || "none"} with merges to or from this branch` : "";
  return section(
    count(found.length, "sibling") + exchanged,
    await relatives(project, style, subject, merged, "sibling"),
  );
}

/** The live children of a branch, other than the subject. */
function childrenBeside({ history }: Project, { branch, revision }: BranchAt, parent: Branch): BranchAt[] {
  return childrenOf(history, parent, revision)
    .filter((other) => other !== branch)
    .map((other) => lastChanged(other, revision));
}

async function relatives(
  project: Project,
  style: Style,
  subject: BranchAt,
  others: BranchAt[],
  who: string,
): Promise<Block[]> {
  const own = lastChanged(subject.branch, subject.revision);
  const relations = await Promise.all(others.map((other) => style.relation(own, other)));
  return relations.flatMap((relation) => {
    const { branch } = relation.other;
    const merges = mergeFacts(project, relation, who);
    return [
      paragraph(line`${branchLink(project, branch)}, created in ${revisionLink(project, branch.created)}`),
      ...(merges.length > 0 ? [list(merges)] : []),
    ];
  });
}

async function otherMerges(project: Project, style: Style, subject: BranchAt): Promise<Block[]> {
  const merges = await style.otherMerges(subject);
  const items = merges.map(({ revision, record }) => line`${revisionLink(project, revision)}: ${record}`);
  return section(count(items.length, "other merge"), items.length > 0 ? [list(items)] : []);
}

function section(title: string, body: Block[]): Block[] {
  return body.length > 0 ? [heading(capitalise(title)), ...body] : [paragraph(`${capitalise(title)}.`)];
}
