import { CommandError } from "../../src/command-error.ts";
import type { Command, CommandName } from "../../src/commands/catalogue.ts";
import type { Context, Handler, Outcome } from "../jobs/context.ts";
import { branchCreate } from "./branch-create.ts";
import { branchList } from "./branch-list.ts";
import { confirm } from "./confirm.ts";
import { help } from "./help.ts";
import { login } from "./login.ts";
import { merge } from "./merge.ts";

const HANDLERS: { [Name in CommandName]?: Handler<Name> } = {
  "branch-create": branchCreate,
  "branch-list": branchList,
  merge,
  confirm,
  help,
  login,
};

export function dispatch<Name extends CommandName>(
  context: Context,
  name: Name,
  command: Command<Name>,
): Promise<Outcome> {
  const handler = HANDLERS[name];
  if (!handler) throw new CommandError("usage", `The bot cannot run ${name} yet. Run it with fcm in a checkout.`);
  return handler(context, command);
}
