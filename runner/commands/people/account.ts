import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { readCode } from "../../../src/console/sign-in-code.ts";
import { signInUrl } from "../../../src/document/console-path.ts";
import { code, line, link, next, paragraph, strong, table } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import { limits } from "../../../src/limits.ts";
import { consoleAddress } from "../../config/load-config.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { identify, unknownPersonRefusal } from "../../jobs/identify.ts";

export async function login(context: Context, { args }: Command<"login">): Promise<Outcome> {
  requireKnown(context);
  return args.code.length > 0 ? claimCode(context, args.code.join(" ")) : sendLink(context);
}

export async function logout(context: Context): Promise<Outcome> {
  requireKnown(context);
  const { edge, person, heldLease } = context;
  const { sessions } = await edge.call("revokeSessions", { person: person.id }, heldLease.signal);
  const ended = line`${code(person.id)} is signed out of the console everywhere: ${count(sessions, "session")} ended.`;
  return { document: [paragraph(line`${ended} Unused links and codes no longer work.`)], result: { sessions } };
}

/** `default_role` lets a visitor read, but a session belongs to someone whom the bot knows. */
function requireKnown(context: Context): void {
  const { sender } = context.job.request;
  if (!identify(context, sender)) throw unknownPersonRefusal(context, sender);
}

async function claimCode({ job, config, edge, person, heldLease }: Context, typed: string): Promise<Outcome> {
  // Otherwise a session could renew itself for ever.
  if (job.request.sender.service === "console") {
    throw new CommandError("usage", "The console cannot vouch for another browser. Post the code in a ticket or chat.");
  }
  const verdict = await edge.call("claimCode", { code: readCode(typed), person: person.id }, heldLease.signal);
  if (verdict === "unknown") {
    const cause = line`No browser is showing ${code(typed)}. A code lasts ${limits.codeMinutes} minutes.`;
    const page = link("the console", consoleAddress(config));
    throw new CommandError("not-found", line`${cause} Check it, or open ${page} for a new one.`);
  }
  if (verdict === "taken") {
    const cause = "Someone else posted that code first, so its browser is signed in as them.";
    throw new CommandError("forbidden", `${cause} If it is your browser, sign out there and post the new code.`);
  }
  const warning = strong("Never post a code that someone else gave you:");
  return {
    document: [
      paragraph(line`The browser that showed that code is now signed in to the console as ${code(person.id)}.`),
      paragraph(line`${warning} it lets them act as you. Nobody can use this one by reading it here.`),
      next("If that was not your own browser, end all your sessions", "logout"),
    ],
    result: { person: person.id },
  };
}

async function sendLink({ job, services, config, edge, person, heldLease }: Context): Promise<Outcome> {
  if (!services.find(job.request.sender.service)?.hasPrivateReplies) {
    const page = link("the console", consoleAddress(config));
    throw new CommandError("usage", line`Open ${page}. It shows a code to post here, as ${code("/fcm login CODE")}.`);
  }
  const { token } = await edge.call("issueLogin", { person: person.id }, heldLease.signal);
  const url = signInUrl(consoleAddress(config), token, { askFirst: true });
  return {
    document: [paragraph("A sign-in link was sent privately.")],
    privateDocument: [paragraph(line`${link("Sign in to the console", url)}. The link works once, for 10 minutes.`)],
  };
}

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
