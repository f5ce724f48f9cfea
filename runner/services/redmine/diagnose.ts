import pLimit from "p-limit";
import { z } from "zod";
import type { UserSettings } from "../../config/schema.ts";
import type { RedmineSettings } from "../../config/service-settings.ts";
import { ifAbsent } from "../connection.ts";
import { type Finding, type Observation, runDiagnostics, warning } from "../service.ts";
import type { RedmineApi } from "./api.ts";
import { type Account, type Issue, issueSchema, readHistory } from "./issues.ts";
import { markupShownOn } from "./markup.ts";
import { type FindSender, isAccountOf } from "./senders.ts";

const identified = z.object({ id: z.number() });
const accountSchema = z.object({
  user: z.object({
    login: z.string(),
    admin: z.boolean().default(false),
    memberships: z.array(z.object({ project: identified, roles: z.array(identified) })).default([]),
  }),
});
const listingSchema = z.object({ total_count: z.number(), issues: z.array(issueSchema) });

interface People {
  users: Record<string, UserSettings>;
  findSender: FindSender;
}

export function diagnoseRedmine(
  api: RedmineApi,
  site: string,
  { identifier, markup }: RedmineSettings,
  { users, findSender }: People,
): Promise<Finding[]> {
  const readAccount = (): Promise<z.infer<typeof accountSchema>> =>
    api.get("/users/current", accountSchema, { include: "memberships" });
  const fix = "Make its account a member, in a role that has View Issues and Add notes.";
  let sample: Issue | undefined;

  async function checkMarkup(): Promise<Observation> {
    if (!sample) return "There is no issue yet to show the site's markup.";
    const shown = await markupShownOn(api, sample.id);
    const key = `redmine.${site}.markup`;
    if (shown === undefined) {
      return markup
        ? `Replies are in ${markup}.`
        : warning(`The site's markup is not shown, so replies are in textile. Set ${key}.`);
    }
    return (markup ?? shown) === shown
      ? `Replies are in ${shown}, as the site is.`
      : warning(`The site uses ${shown}, not ${markup}. Remove ${key}.`);
  }

  async function checkNoteEditors(): Promise<Observation> {
    const people = Object.values(users).filter(({ redmine }) => redmine !== undefined);
    if (people.length === 0) return "Nobody has a Redmine account in [users] yet.";
    const { journals = [] } = sample ? await readHistory(api, sample.id) : {};
    if (journals.some(({ updated_on }) => updated_on !== undefined))
      return "This Redmine tells when a note was edited.";
    const trusted = people.flatMap(({ role, redmine = [] }) => (role === "maintainer" ? redmine : []));
    const projects = (await readAccount()).user.memberships.map(({ project }) => project.id);
    const editors = await pLimit(4).map(await noteEditors(api, projects), findSender);
    const names = editors
      .filter((editor) => !trusted.some((account) => isAccountOf(account, editor)))
      .map(({ name }) => name);
    if (names.length === 0) return "Only maintainers can edit other people's notes.";
    return warning(
      `Redmine 5.0 does not tell that a note was edited, so these people, who are not maintainers, could put a command in someone else's new note: ${names.join(", ")}. Take Edit notes away from their roles.`,
    );
  }

  return runDiagnostics(
    `Redmine ${site}`,
    async () => `Signed in as ${(await readAccount()).user.login}.`,
    async () => {
      const query = {
        status_id: "*",
        sort: "updated_on:desc",
        limit: "1",
        ...(identifier && { project_id: identifier }),
      };
      const listing = await api.get("/issues", listingSchema, query).catch(ifAbsent);
      if (!listing) throw new Error(`The bot cannot read the issues of "${identifier ?? "any project"}". ${fix}`);
      [sample] = listing.issues;
      return `The bot can read issues, and sees ${listing.total_count}.`;
    },
    async () => {
      const { admin, memberships } = (await readAccount()).user;
      if (admin) return warning("The bot's account is an administrator, and need not be. Give it a role of its own.");
      const replying = await rolesWith(
        api,
        "add_issue_notes",
        memberships.flatMap(({ roles }) => roles),
      );
      if (replying.size > 0) return "The bot may reply.";
      throw new Error(`None of the bot's roles lets it reply. ${fix}`);
    },
    checkMarkup,
    checkNoteEditors,
  );
}

const roleSchema = z.object({ role: z.object({ permissions: z.array(z.string()) }) });

/** A group has no `user`. Each of its people is listed too. */
const membershipSchema = z.object({
  user: z.object({ id: z.number(), name: z.string() }).optional(),
  roles: z.array(z.object({ id: z.number() })),
});

/** Which of some roles have a permission. */
async function rolesWith(api: RedmineApi, permission: string, roles: { id: number }[]): Promise<Set<number>> {
  const granted = await pLimit(4).map(new Set(roles.map(({ id }) => id)), async (id) =>
    (await api.get(`/roles/${id}`, roleSchema)).role.permissions.includes(permission) ? [id] : [],
  );
  return new Set(granted.flat());
}

/** The members of some projects who may edit other people's notes. */
async function noteEditors(api: RedmineApi, projects: number[]): Promise<Account[]> {
  const lists = await pLimit(4).map(projects, (id) => api.list(`projects/${id}/memberships`, membershipSchema, {}));
  const members = lists.flat();
  const editing = await rolesWith(
    api,
    "edit_issue_notes",
    members.flatMap(({ roles }) => roles),
  );
  const editors = members.flatMap(({ user, roles }) => (user && roles.some(({ id }) => editing.has(id)) ? user : []));
  return [...new Map(editors.map((editor) => [editor.id, editor])).values()];
}
