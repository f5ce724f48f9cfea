import { CommandError } from "../../../src/command-error.ts";
import { type Block, code, line, paragraph } from "../../../src/document/document.ts";
import type { Context } from "../../jobs/context.ts";
import { messageOf } from "../../log.ts";
import type { Project } from "../../repositories/project.ts";
import type { Tracker } from "../../services/tracker.ts";

type Question<Answer> = (tracker: Tracker) => Promise<Answer>;

/** For a report that cannot do without the project's tracker. */
export async function askTracker<Answer>(context: Context, project: Project, ask: Question<Answer>): Promise<Answer> {
  const tracker = context.services.trackerOf(project.name);
  if (!tracker) {
    const fix = line`An administrator can connect one and, if there are several, set ${code(`projects.${project.name}.tracker`)}.`;
    throw new CommandError("not-found", line`The project ${code(project.name)} has no tracker. ${fix}`);
  }
  try {
    return await ask(tracker);
  } catch (error) {
    if (error instanceof CommandError) throw error;
    context.log.warn(`Cannot read ${tracker.name}: ${messageOf(error)}`);
    const fix = line`Try again later, or ask an administrator to run ${code("fcm-bot doctor")}.`;
    throw new CommandError("internal", line`The tracker ${code(tracker.name)} did not answer. ${fix}`);
  }
}

/** For a report that is worth having without it. `notes` says so if the tracker failed. */
export async function consultTracker<Answer>(
  context: Context,
  project: Project,
  ask: Question<Answer>,
): Promise<{ answer?: Answer; notes: Block[] }> {
  if (!context.services.trackerOf(project.name)) return { notes: [] };
  return askTracker(context, project, ask).then(
    (answer) => ({ answer, notes: [] }),
    () => ({ notes: [paragraph("The tracker did not answer, so this says nothing of its tickets.")] }),
  );
}
