import { CommandError } from "../../../src/command-error.ts";
import { signInUrl } from "../../../src/document/console-path.ts";
import { line, link, paragraph } from "../../../src/document/document.ts";
import { consoleAddress } from "../../config/console-address.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { identify, unknownPersonRefusal } from "../../jobs/identify.ts";

export async function login(context: Context): Promise<Outcome> {
  const { job, services, config, edge, person, hold } = context;
  const { sender } = job.request;
  if (!services.find(sender.service)?.hasPrivateReplies) {
    throw new CommandError(
      "usage",
      "A sign-in link must stay private. Ask in chat, or have an administrator run fcm-bot login.",
    );
  }
  // `default_role` lets a visitor read in chat, but a session belongs to a configured person.
  if (!identify(context, sender)) throw unknownPersonRefusal(context, sender);

  const { token } = await edge.call("issueLogin", { person: person.id }, hold.signal);
  const url = signInUrl(consoleAddress(config), token, { askFirst: true });
  return {
    document: [paragraph("A sign-in link was sent privately.")],
    privateDocument: [paragraph(line`${link("Sign in to the console", url)}. The link works once, for 10 minutes.`)],
  };
}
