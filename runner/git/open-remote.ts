import { CommandError } from "../../src/command-error.ts";
import { code, line } from "../../src/document/document.ts";
import type { GitSettings } from "../config/git-settings.ts";
import type { Context } from "../jobs/context.ts";
import type { ConfiguredProject } from "../repositories/project.ts";
import { Remote } from "./remote/remote.ts";

export function gitSettingsOf({ name, settings }: ConfiguredProject): GitSettings {
  if (settings.git) return settings.git;
  const fix = line`An administrator can add a ${code(`[projects.${name}.git]`)} table, with its ${code("url")}.`;
  throw new CommandError("usage", line`The project ${code(name)} has no Git repository. ${fix}`);
}

export function openRemote(context: Context, project: ConfiguredProject): Promise<Remote> {
  return Remote.open(context, gitSettingsOf(project), context.heldLease.signal);
}
