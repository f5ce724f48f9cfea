import { z } from "zod";
import type { TracSettings } from "../../config/service-settings.ts";
import { messageOf } from "../../log.ts";
import { ifAbsent } from "../connection.ts";
import { type Finding, type Observation, runDiagnostics, warning } from "../service.ts";
import { LOGIN_FORM_ADVICE, NO_PERMISSION_TO_COMMENT, staleComment, type TracRpc } from "./rpc.ts";
import { mayVisitorsComment, VISITORS_CAN_FORGE } from "./visitors.ts";

export function diagnoseTrac(rpc: TracRpc, site: string, settings: TracSettings): Promise<Finding[]> {
  const { username, action } = settings;
  const grant = (permission: string): string => `Run: trac-admin ENV permission add ${username} ${permission}`;

  let ticket: number | undefined;

  async function tryCommenting(): Promise<Observation> {
    [ticket] = await rpc.call("ticket.query", ["status!=&order=id&desc=1&max=1"], z.array(z.number()));
    if (ticket === undefined) {
      return warning(
        `The bot sees no ticket to try comments on. If there are some, it lacks a permission. ${grant("TICKET_VIEW")}`,
      );
    }
    const refusal = await rpc
      .call("ticket.update", staleComment(ticket, action), z.unknown())
      .then(() => "", messageOf);
    if (NO_PERMISSION_TO_COMMENT.test(refusal))
      throw new Error(
        `The bot may not reply. ${LOGIN_FORM_ADVICE} Otherwise it lacks a permission. ${grant("TICKET_APPEND")}`,
      );
    if (/invalid action/.test(refusal)) {
      throw new Error(`The workflow has no action "${action}". Set trac.${site}.action to one that changes nothing.`);
    }
    return "The bot may read tickets and reply.";
  }

  return runDiagnostics(
    `Trac ${site}`,
    async () => {
      const version = await rpc.call("system.getAPIVersion", [], z.array(z.number())).catch(ifAbsent);
      if (!version)
        throw new Error(
          `${username} may not use the RPC plugin. ${LOGIN_FORM_ADVICE} Otherwise it lacks a permission. ${grant("XML_RPC")}`,
        );
      return `Signed in as ${username}, to version ${version.join(".")} of the RPC plugin.`;
    },
    tryCommenting,
    async () => {
      if (ticket === undefined)
        return { status: "untried", detail: "It takes a ticket to tell whether visitors can comment." };
      if (!(await mayVisitorsComment(rpc, settings, ticket))) return "Only people who are logged in can comment.";
      throw new Error(`No author is believed. ${VISITORS_CAN_FORGE}`);
    },
    async () =>
      (await rpc.call("ticket.milestone.getAll", [], z.array(z.string())).catch(ifAbsent))
        ? "The bot may read milestones."
        : warning(`The roadmap command will fail. ${grant("MILESTONE_VIEW")}`),
  );
}
