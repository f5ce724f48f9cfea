import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation } from "../../../src/conventions/paths.ts";
import { code, line, next, paragraph, table } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import type { ListedEntry } from "../../../src/landing/queue.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { entriesFor } from "../../pending/pending.ts";
import { absolutePlace } from "../../places/absolute-place.ts";
import { findBranch } from "../../places/find-branch.ts";
import { locationLink, placeLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { describeFreeze, freezeOn } from "../../rules/freezes.ts";

export async function queue(context: Context, { args }: Command<"queue">): Promise<Outcome> {
  const { project, path } = await findQueueTarget(context, args.branch);
  const [freeze, entries] = await Promise.all([freezeOn(context, project, path), entriesFor(context, project, path)]);
  const rows = entries.map((entry, index) => [
    index + 1,
    code(entry.id),
    entry.source ? locationLink(project, entry.source) : "A patch or an edit",
    entry.person,
    describeState(entry),
  ]);
  return {
    document: [
      paragraph(line`The queue for ${placeLink(project, path)} has ${count(entries.length, "change")}.`),
      ...(freeze ? [paragraph(describeFreeze(project, freeze))] : []),
      ...(rows.length > 0 ? [table(["Place", "Id", "Source", "Queued by", "State"], rows)] : []),
    ],
    result: {
      frozen: freeze !== undefined,
      reason: freeze?.reason,
      entries: entries.map(({ id, source, state }) => ({ id, source: source && formatLocation(source), state })),
    },
  };
}

function describeState({ state, needs, progress }: ListedEntry): string {
  if (state !== "waiting") return state;
  if (needs === "approval") return "waiting for approval";
  return progress.retries > 0 ? "waiting to try again" : state;
}

export async function freeze(context: Context, { args, options }: Command<"freeze">): Promise<Outcome> {
  const { project, path } = await findQueueTarget(context, args.branch);
  context.access.require(project, "maintainer");
  const reason = options.message?.replace(/\s+/g, " ").trim();
  if (!reason) {
    const example = `freeze ${typedPlace(project, path)} -m "Testing the release"`;
    throw new CommandError("usage", "Say why, for those whom the freeze will stop.", next("For example", example));
  }
  const underWay = (await entriesFor(context, project, path)).find(({ state }) => state === "committing");
  return {
    document: [
      paragraph(line`Froze ${placeLink(project, path)}: ${reason}`),
      ...(underWay ? [paragraph(line`${code(underWay.id)} was already being committed, and may still land.`)] : []),
      paragraph(line`The bot commits nothing there, but for ${code("confirm --override")}. The queue waits.`),
      next("To end it", `unfreeze ${typedPlace(project, path)}`),
    ],
    result: { branch: path, frozen: true },
    queue: {
      do: "freeze",
      freeze: { project: project.name, path, reason, person: context.person.id, since: Date.now() },
    },
  };
}

export async function unfreeze(context: Context, { args }: Command<"unfreeze">): Promise<Outcome> {
  const { project, path } = await findQueueTarget(context, args.branch);
  context.access.require(project, "maintainer");
  const result = { branch: path, frozen: false };
  if (!(await freezeOn(context, project, path))) {
    return { document: [paragraph(line`${placeLink(project, path)} is not frozen.`)], result };
  }
  const waiting = count((await entriesFor(context, project, path)).length, "change");
  return {
    document: [
      paragraph(line`Unfroze ${placeLink(project, path)}. Its queue has ${waiting}.`),
      next("To see it", `queue ${typedPlace(project, path)}`),
    ],
    result,
    queue: { do: "unfreeze", target: { project: project.name, path } },
  };
}

/** The branch whose queue or freeze a person means. By default that is the trunk, and not the current branch. */
async function findQueueTarget(
  context: Context,
  typed = `fcm:${context.access.requireImplied().name}_tr`,
): Promise<{ project: Project; path: string }> {
  try {
    const { project, branch } = await findBranch(context, typed);
    return { project, path: branch.path };
  } catch (error) {
    // A freeze outlives a branch that is deleted with `svn`, and there must be a way to end it.
    const place = error instanceof CommandError && error.code === "not-found" && (await absolutePlace(context, typed));
    if (place && (await freezeOn(context, place.project, place.path))) return place;
    throw error;
  }
}
