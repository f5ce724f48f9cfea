import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { code, line, next, paragraph } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { freezeOn } from "../../landing/freezes.ts";
import { entriesFor } from "../../pending/pending.ts";
import { placeLink, typedPlace } from "../../places/names.ts";
import { findQueueTarget } from "./queue-target.ts";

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
