import type { z } from "zod";
import type { Command } from "../../src/commands/catalogue.ts";
import { consoleUrl } from "../../src/reply/console-path.ts";
import { type Block, code, codeBlock, line, link, paragraph, table } from "../../src/reply/document.ts";
import { capitalise, count } from "../../src/reply/wording.ts";
import { formatLocation } from "../../src/repository/location.ts";
import { nameOf } from "../../src/repository/paths.ts";
import type { diffResultSchema } from "../../src/results/browsing.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { diffLink, locationLink } from "../replies/names.ts";
import type { Project } from "../repositories/project.ts";
import { type Sides, summarise, unifiedDiff } from "./compare.ts";
import { diffFlags } from "./diff-flags.ts";

type Options = Pick<Command<"diff">["options"], "summarize" | "graphical" | "extensions">;

/** The answer to `diff` and `branch-diff`: the diff, its files alone, or a link to it. */
export async function showComparison(
  context: Context,
  project: Project,
  sides: Sides,
  options: Options,
): Promise<Outcome> {
  const { base, head } = sides;
  for (const { path } of [base, head]) context.access.requireOver(project, path, "reader");
  const flags = diffFlags(options.extensions);
  const [{ changes, folders }, diff] = await Promise.all([
    summarise(project.repository, sides),
    options.summarize || options.graphical ? undefined : unifiedDiff(project.repository, sides, flags),
  ]);

  const files = diffLink(project, capitalise(count(changes.length, "file")), base, head);
  const differ = line`${files} ${changes.length === 1 ? "differs" : "differ"}`;
  const lead = paragraph(line`${differ} between ${locationLink(project, base)} and ${locationLink(project, head)}.`);
  const rows = changes.map(({ action, path }) => [action, code(path || nameOf(head.path))]);
  const body = diff ? codeBlock(diff, "diff") : table(["Change", "Path"], rows);
  const result: z.infer<typeof diffResultSchema> = {
    base: formatLocation(base),
    head: formatLocation(head),
    changes,
    folders,
    diff,
  };
  return {
    document: [
      lead,
      ...(options.graphical ? [consoleLink(context, project, sides)] : []),
      ...(changes.length > 0 ? [body] : []),
    ],
    result,
  };
}

function consoleLink({ config }: Context, project: Project, { base, head }: Sides): Block {
  const url = consoleUrl(config.public_url, { to: "diff", project: project.name, old: base, new: head });
  return paragraph(
    url !== undefined
      ? line`See it side by side in ${link("the console", url)}.`
      : line`The console can show it side by side, once an administrator sets ${code("public_url")}.`,
  );
}
