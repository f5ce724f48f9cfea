import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { MASK } from "../../../src/commands/mask-passwords.ts";
import { misuse } from "../../../src/commands/misuse.ts";
import { code, line } from "../../../src/document/document.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { checkPatch } from "../../pending/check-patch.ts";
import { findPlace, findTarget, pin } from "../../places/find-place.ts";
import { findDestination, findTargets, proposeEdit } from "./propose-edit.ts";

// Subversion's own commands that change a repository. Each only says what is wanted: `proposeEdit` does the rest.

export async function copy(context: Context, { args, options }: Command<"copy">): Promise<Outcome> {
  const source = await findPlace(context, args.source);
  const from = pin(context, source, options.revision);
  const { project, path: to } = await findDestination(context, source, args.destination);
  return proposeEdit(context, project, { do: "copy", from, to, parents: options.parents }, options.message);
}

export async function move(context: Context, { args, options }: Command<"move">): Promise<Outcome> {
  const source = await findTarget(context, args.source);
  const { project, path: to } = await findDestination(context, source, args.destination);
  return proposeEdit(
    context,
    project,
    { do: "move", from: source.path, to, parents: options.parents },
    options.message,
  );
}

export async function mkdir(context: Context, { args, options }: Command<"mkdir">): Promise<Outcome> {
  const { project, paths } = await findTargets(context, args.target);
  return proposeEdit(context, project, { do: "mkdir", paths, parents: options.parents }, options.message);
}

export async function remove(context: Context, { args, options }: Command<"delete">): Promise<Outcome> {
  const checking = options.check || options.skip.length > 0;
  if (checking === args.target.length > 0) {
    const cause = line`Either name what to delete, or give ${code("--check")} to see what the pending patch deletes.`;
    throw misuse("delete", cause);
  }
  if (checking) return checkPatch(context, "deleted", options);
  const { project, paths } = await findTargets(context, args.target);
  return proposeEdit(context, project, { do: "delete", paths }, options.message);
}

export async function propset(context: Context, { args, options }: Command<"propset">): Promise<Outcome> {
  if (args.value.includes(`:${MASK}@`)) {
    throw new CommandError("usage", "That value has a URL with a password, which the bot does not keep. Leave it out.");
  }
  const { project, path } = await findTarget(context, args.target);
  return proposeEdit(
    context,
    project,
    { do: "propset", path, name: args.property, value: args.value },
    options.message,
  );
}

export async function propdel(context: Context, { args, options }: Command<"propdel">): Promise<Outcome> {
  const { project, path } = await findTarget(context, args.target);
  return proposeEdit(context, project, { do: "propdel", path, name: args.property }, options.message);
}
