import type { z } from "zod";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { compileGlob } from "../../../src/commands/pattern.ts";
import { wholeNumber } from "../../../src/commands/usage-errors.ts";
import { formatLocation } from "../../../src/conventions/paths.ts";
import {
  type Block,
  code,
  codeBlock,
  type Inline,
  line,
  next,
  paragraph,
  reference,
} from "../../../src/document/document.ts";
import { byline, capitalise, count } from "../../../src/document/wording.ts";
import type { Commit } from "../../../src/history/commit.ts";
import { logOf } from "../../../src/history/copies.ts";
import { resolveRange } from "../../../src/history/revisions.ts";
import { describeBytes, limits } from "../../../src/limits.ts";
import type { logResultSchema } from "../../../src/results/browsing.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findPlace, pin, requireKind } from "../../places/find-place.ts";
import { placeLink, revisionLink } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";

type Entry = z.infer<typeof logResultSchema>["entries"][number];
type Options = Command<"log">["options"];

const DEFAULT_LIMIT = 20;
const ACTIONS = { A: "added", M: "modified", D: "deleted", R: "replaced" } as const;

/** The index holds all that `svn log` would say, and it can stop where a path's history leaves what the person may read. */
export async function log(context: Context, { args, options }: Command<"log">): Promise<Outcome> {
  const place = await findPlace(context, args.target);
  const { project } = place;
  const [first, last] = rangeOf(project, options) ?? [place.peg ?? project.history.head, 1];
  const ranged = options.revision !== undefined || options.change !== undefined;
  const limit = wholeNumber("limit", options.limit, 1) ?? (ranged ? Number.POSITIVE_INFINITY : DEFAULT_LIMIT);
  const start = pin(context, place, Math.max(first, last, place.peg ?? project.history.head));
  await requireKind(project, start);

  const matches = options.search === undefined ? undefined : compileGlob(`*${options.search.toLowerCase()}*`);
  const found: Entry[] = [];
  for (const { commit, path, origin } of logOf(project.history, start, Math.min(first, last) - 1)) {
    if (path !== start.path && !context.access.canSee(project, path)) break;
    const entry = commit.revision <= Math.max(first, last) ? entryOf(context, project, commit, options) : undefined;
    const words = entry && [entry.author, entry.message, ...(entry.changes ?? []).map((change) => change.path)];
    if (entry && (!matches || words?.some((text) => matches(text.toLowerCase())))) found.push(entry);
    if ((origin && options["stop-on-copy"]) || (first >= last && found.length >= limit)) break;
  }
  const entries = (first < last ? found.reverse() : found).slice(0, limit);
  if (JSON.stringify(entries).length > limits.outputBytes) {
    const cause = `The log is over the limit of ${describeBytes(limits.outputBytes)}. Ask for a shorter range, or add --limit.`;
    throw new CommandError("limit", cause);
  }

  const more = entries.length === limit && options.limit === undefined ? line` For more, add ${code("--limit")}.` : [];
  const [newest] = entries;
  return {
    document: [
      paragraph(line`${rangeLink(project, place.path, entries)} of ${placeLink(project, place.path)}.${more}`),
      ...entries.flatMap((entry) => describe(project, entry, options)),
      ...(newest ? [next("To see one", `diff --change ${newest.revision} fcm:${project.name}`)] : []),
    ],
    result: { entries },
  };
}

/** "4 revisions", linked to their log. */
function rangeLink(project: Project, path: string, entries: Entry[]): Inline {
  const counted = capitalise(count(entries.length, "revision"));
  const [first, last] = [entries[0]?.revision, entries.at(-1)?.revision];
  if (first === undefined || last === undefined) return counted;
  const range = { from: Math.min(first, last), until: Math.max(first, last) };
  return reference(counted, { to: "log", project: project.name, path, ...range });
}

function rangeOf({ keywords, history }: Project, { revision, change }: Options): [number, number] | undefined {
  const typed = revision ?? change?.replace(/^(r?\d+)-(r?\d+)$/, "$1:$2");
  if (typed === undefined) return undefined;
  const [first, last = first] = resolveRange(typed, keywords, history);
  return [first, last];
}

function entryOf({ access }: Context, project: Project, commit: Commit, { verbose }: Options): Entry {
  const { revision, author, date, message } = commit;
  if (!verbose) return { revision, author, date, message };
  const changes = commit.changes
    .filter(({ path }) => access.canSee(project, path))
    .map(({ path, action, folder, from }) => ({
      path,
      action: ACTIONS[action],
      folder,
      from: from && access.canSee(project, from.path) ? formatLocation(from) : undefined,
    }));
  return { revision, author, date, message, changes };
}

function describe(
  project: Project,
  { revision, author, date, message, changes = [] }: Entry,
  options: Options,
): Block[] {
  const paths = changes.map(
    ({ action, path, from }) => `${action.charAt(0).toUpperCase()} ${path}${from ? ` (from ${from})` : ""}`,
  );
  const body = [options.quiet ? "" : message.trim(), paths.join("\n")].filter((part) => part !== "").join("\n\n");
  return [
    paragraph(line`${revisionLink(project, revision)} ${byline({ author, date })}`),
    ...(body === "" ? [] : [codeBlock(body)]),
  ];
}
