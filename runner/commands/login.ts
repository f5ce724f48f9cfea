import { CommandError } from "../../src/command-error.ts";
import { line, link, paragraph } from "../../src/reply/document.ts";
import type { Context, Outcome } from "../jobs/context.ts";

export async function login({ job, services, config, edge, person, hold }: Context): Promise<Outcome> {
  if (!services.find(job.request.sender.service)?.hasPrivateReplies) {
    throw new CommandError(
      "usage",
      "A sign-in link must stay private. Ask in chat, or have an administrator run fcm-bot login.",
    );
  }
  const { token } = await edge.call("issueLogin", { person: person.id }, hold.signal);
  const url = `${config.public_url ?? `http://${config.listen}`}/login#${token}`;
  return {
    document: [paragraph("A sign-in link was sent privately.")],
    privateDocument: [paragraph(line`${link("Sign in to the console", url)}. The link works once, for 10 minutes.`)],
  };
}
