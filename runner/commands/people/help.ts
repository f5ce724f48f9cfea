import { CommandError } from "../../../src/command-error.ts";
import { type Command, commandGroups, declarations, findDeclaration } from "../../../src/commands/catalogue.ts";
import { localCommandRefusal, otherNameRefusal } from "../../../src/commands/other-names.ts";
import { describeCommand } from "../../../src/commands/usage.ts";
import { code, heading, line, list, next, paragraph } from "../../../src/document/document.ts";
import { didYouMean, nearest } from "../../../src/nearest.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { localShell } from "../../places/local-shell.ts";

export async function help(context: Context, { args }: Command<"help">): Promise<Outcome> {
  if (args.command === undefined) {
    const groups = commandGroups.flatMap(({ title, commands }) => [
      heading(title),
      list(commands.map(({ name, summary }) => line`${code(name)}: ${summary}`)),
    ]);
    const lead =
      "These are FCM's and Subversion's commands. This conversation is the working copy, and every change but a new branch is previewed first.";
    return { document: [paragraph(lead), ...groups, next("For options and examples", "help merge")] };
  }

  const declaration = findDeclaration(/^br(anch)?$/i.test(args.command) ? "branch-info" : args.command);
  if (declaration) return { document: describeCommand(declaration) };
  const suggestion = nearest(
    args.command,
    declarations.map(({ name }) => name),
  );
  const cause = line`There is no command ${code(args.command)}.${didYouMean(suggestion)}`;
  throw (
    otherNameRefusal(args.command, []) ??
    localCommandRefusal(args.command, [], (words) => localShell(context, words)) ??
    new CommandError("usage", cause, next("To see the commands", "help"))
  );
}
