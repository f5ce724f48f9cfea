import type { Command } from "../../../src/commands/catalogue.ts";
import { compileUserPatterns } from "../../../src/commands/pattern.ts";
import { wholeNumber } from "../../../src/commands/usage-errors.ts";
import { isWithin } from "../../../src/conventions/paths.ts";
import { code, heading, type Line, line, link, list, next, paragraph } from "../../../src/document/document.ts";
import { plainLine } from "../../../src/document/plain-text.ts";
import { authorName, capitalise, count, firstLine } from "../../../src/document/wording.ts";
import type { Commit } from "../../../src/history/commit.ts";
import { otherMergeLine } from "../../../src/history/records.ts";
import { limits } from "../../../src/limits.ts";
import { DAY, formatDay, formatMinute } from "../../../src/time.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { identify } from "../../jobs/identify.ts";
import { findProject } from "../../places/find-place.ts";
import { revisionLink } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import type { Tracker } from "../../services/tracker.ts";
import { type Style, styleOf } from "../../styles/style.ts";
import { consultTracker } from "./ask-tracker.ts";

interface Event {
  time: number;
  user: string;
  kind: "commit" | "branch" | "merge" | "ticket";
  action: Line;
  revision?: number;
  ticket?: number;
}

const DEFAULT_DAYS = 7;

export async function timeline(context: Context, { args, options }: Command<"timeline">): Promise<Outcome> {
  const days = wholeNumber("days", options.days, 1) ?? DEFAULT_DAYS;
  const isWanted = compileUserPatterns(options.user);
  const { project } = await findProject(context, args.project);
  const since = Math.max(1, Date.now() - days * DAY);
  const { answer: activity = [], notes } = await consultTracker(context, project, (tracker) =>
    ticketEvents(context, tracker, since),
  );
  const commits = project.history.commitsBetween(0).filter(({ date }) => date >= since);
  const style = styleOf(project);
  const committed = await Promise.all(commits.map((commit) => commitEvent(project, style, commit)));
  const all = [...committed.flat(), ...activity].filter(({ user }) => isWanted(user)).sort((a, b) => b.time - a.time);
  const events = all.slice(0, limits.timelineEvents);

  const tally = (kind: Event["kind"], noun: string): string =>
    count(all.filter((event) => event.kind === kind).length, noun);
  const totals = [
    tally("commit", "commit"),
    tally("merge", "merge"),
    tally("branch", "branch event"),
    tally("ticket", "ticket event"),
  ];
  const cut = all.length > events.length ? ` These are the newest ${limits.timelineEvents}, which is the limit.` : "";
  const byDay = Map.groupBy(events, ({ time }) => formatDay(time));
  return {
    document: [
      paragraph(
        line`${capitalise(totals.join(", "))} in ${code(`fcm:${project.name}`)} in the last ${count(days, "day")}. Times are UTC.${cut}`,
      ),
      ...notes,
      ...[...byDay].flatMap(([day, group]) => [
        heading(day),
        list(
          group.map(({ time, user, action }) => line`${formatMinute(time).slice(-5)} ${authorName(user)} ${action}`),
        ),
      ]),
      next("To look further back", `timeline fcm:${project.name} --days ${4 * days}`),
    ],
    result: { events: events.map(({ action, ...event }) => ({ ...event, text: plainLine(action) })) },
  };
}

async function commitEvent(project: Project, style: Style, commit: Commit): Promise<Event[]> {
  const { history } = project;
  const { revision, author, date, message } = commit;
  const own = commit.changes.filter(
    ({ path }) =>
      isWithin(path, project.path) && (history.place(path, revision)?.project ?? project.path) === project.path,
  );
  if (own.length === 0) return [];
  const event = (kind: Event["kind"], action: Line, detail = ""): Event[] => [
    {
      time: date,
      user: author,
      kind,
      revision,
      action: line`${action} in ${revisionLink(project, revision)}${detail && `: ${detail}`}`,
    },
  ];
  const nameAt = (path: string, at = revision): Line => line`${code(history.place(path, at)?.name ?? path)}`;

  const roots = own.filter(({ path, action }) => action !== "M" && history.place(path, revision)?.path === path);
  const root = roots.find(({ action }) => action !== "D") ?? roots[0];
  if (root) {
    const verb =
      root.action === "D" ? "deleted" : history.place(root.path, revision)?.kind === "tag" ? "tagged" : "created";
    return event(
      "branch",
      line`${verb} ${nameAt(root.path)}${roots.length > 1 ? ` and ${roots.length - 1} more` : ""}`,
    );
  }
  const target = own.map(({ path }) => history.place(path, revision)?.path).find(Boolean) ?? project.path;
  const branch = history.branchAt(target, revision);
  const source = branch && (await style.mergedBy({ branch, revision }));
  if (source) return event("merge", line`merged ${nameAt(source.path, source.revision)} into ${nameAt(target)}`);
  return event(otherMergeLine(message) ? "merge" : "commit", line`committed to ${nameAt(target)}`, firstLine(message));
}

async function ticketEvents(context: Context, tracker: Tracker, since: number): Promise<Event[]> {
  return (await tracker.activity(since)).map(({ ticket, kind, time, by }) => ({
    time,
    user: identify(context, { service: tracker.service, ...by })?.id ?? by.name,
    kind: "ticket",
    ticket: ticket.number,
    action: line`${kind === "commented" ? "commented on" : kind} ${link(`#${ticket.number}`, ticket.url)}: ${ticket.title}`,
  }));
}
