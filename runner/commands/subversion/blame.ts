import type { z } from "zod";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation } from "../../../src/conventions/paths.ts";
import { codeBlock, line, next, paragraph } from "../../../src/document/document.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import { resolveRange } from "../../../src/history/revisions.ts";
import { type blameResultSchema, commitHeadline } from "../../../src/results/browsing.ts";
import { diffFlags } from "../../diffs/show-comparison.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findPlace, pin } from "../../places/find-place.ts";
import { locationLink, typedPlace } from "../../places/names.ts";
import { child, readXml } from "../../svn/xml.ts";
import { readFile } from "./cat.ts";

export async function blame(context: Context, { args, options }: Command<"blame">): Promise<Outcome> {
  const place = await findPlace(context, args.target);
  const { project } = place;
  const { history, keywords, repository } = project;
  const [one, other] = options.revision === undefined ? [] : resolveRange(options.revision, keywords, history);
  const location = pin(context, place, one === undefined ? undefined : Math.max(one, other ?? 0));
  const since = one === undefined || other === undefined ? 1 : Math.min(one, other, location.revision);
  const flags = diffFlags(options.extensions);

  const { text } = await readFile(project, location);
  if (text === null)
    throw new CommandError("usage", line`${locationLink(project, location)} is binary, so it has no lines.`);
  const call = {
    args: ["blame", "--force", `--revision=${since}:${location.revision}`, ...flags],
    operands: [repository.pinnedUrl(location)],
  };
  const texts = text.split(/\r\n|\r|\n/);
  const lines = (await readXml(repository.svn, call, "entry")).map((entry, index) => {
    const revision = Number(child(entry, "commit")?.attributes.revision) || null;
    return { revision, author: revision === null ? null : history.commit(revision).author, text: texts[index] ?? "" };
  });

  const revisions = [...new Set(lines.flatMap(({ revision }) => revision ?? []))].sort((a, b) => b - a);
  const commits = revisions.map((revision) => commitHeadline(history.commit(revision)));

  const width = lines.reduce((widest, { author }) => Math.max(widest, (author || "-").length), 0);
  const rows = lines.map(
    ({ revision, author, text }) =>
      `${String(revision ?? "-").padStart(String(location.revision).length)} ${(author || "-").padEnd(width)}  ${text}`,
  );
  return {
    document: [
      paragraph(line`${capitalise(count(lines.length, "line"))} in ${locationLink(project, location)}.`),
      ...(rows.length > 0 ? [codeBlock(rows.join("\n"))] : []),
      next("To read the messages", `log ${typedPlace(project, location.path, location.revision)}`),
    ],
    result: { location: formatLocation(location), lines, commits } satisfies z.infer<typeof blameResultSchema>,
  };
}
