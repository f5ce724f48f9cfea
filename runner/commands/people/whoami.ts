import { code, line, next, paragraph, table } from "../../../src/document/document.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { identify } from "../../jobs/identify.ts";

export async function whoami(context: Context): Promise<Outcome> {
  const { person, access, job } = context;
  const roles = access.revealAll().map((project) => [project.name, access.roleIn(project)] as const);
  const { service, name } = job.request.sender;
  const lead = identify(context, job.request.sender)
    ? line`You are ${code(person.id)} in Subversion.`
    : line`You are ${code(name)} on ${service}, and the configuration does not name you. An administrator can add you.`;
  const rows = roles.map(([project, role]) => [code(`fcm:${project}`), role]);
  return {
    document: [
      paragraph(lead),
      rows.length > 0 ? table(["Project", "Your role"], rows) : paragraph("You can read no project from here."),
      next("To see the commands", "help"),
    ],
    result: { user: person.id, role: person.role, roles: Object.fromEntries(roles) },
  };
}
