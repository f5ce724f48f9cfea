import type { z } from "zod";
import { CommandError } from "../../src/command-error.ts";
import type { Command } from "../../src/commands/catalogue.ts";
import { formatLocation, nameOf } from "../../src/conventions/paths.ts";
import { consolePath } from "../../src/document/console-path.ts";
import { type Block, code, codeBlock, line, link, next, paragraph, table } from "../../src/document/document.ts";
import { capitalise, count } from "../../src/document/wording.ts";
import type { diffResultSchema } from "../../src/results/browsing.ts";
import { consoleAddress } from "../config/load-config.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { diffLink, locationLink, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { type Sides, type Summary, summarise } from "./compare.ts";

type Options = Pick<Command<"diff">["options"], "summarize" | "graphical" | "extensions">;

export interface Comparison extends Summary {
  /** The unified diff, if it was asked for, and the options that it was made with. */
  diff: string | undefined;
  flags: string[];
  notes: Block[];
}

interface Extras {
  refine?: (whole: Comparison) => Promise<Comparison>;
  /** Where else to see it, in place of the files or the diff. */
  pointer?: Block;
}

/** The answer to `diff` and `branch-diff`: the diff, its files alone, or a link to it. */
export async function showComparison(
  context: Context,
  project: Project,
  sides: Sides,
  options: Options,
  { refine, pointer }: Extras = {},
): Promise<Outcome> {
  const { base, head } = sides;
  for (const { path } of [base, head]) context.access.requireOver(project, path, "reader");
  const flags = diffFlags(options.extensions);
  const [summary, text] = await Promise.all([
    summarise(project, sides),
    options.summarize || options.graphical ? undefined : project.repository.diff(base, head, { flags }),
  ]);
  const whole = { ...summary, diff: text, flags, notes: [] };
  const { changes, folders, diff, notes } = refine ? await refine(whole) : whole;

  const files = diffLink(project, capitalise(count(changes.length, "file")), base, head);
  const differ = line`${files} ${changes.length === 1 ? "differs" : "differ"}`;
  const lead = paragraph(line`${differ} between ${locationLink(project, base)} and ${locationLink(project, head)}.`);
  const rows = changes.map(({ action, path }) => [action, code(path || nameOf(head.path))]);
  const body = diff ? codeBlock(diff, "diff") : table(["Change", "Path"], rows);
  const details = [
    ...notes,
    ...(options.graphical ? [consoleLink(context, project, sides)] : []),
    ...(changes.length > 0 ? [body] : []),
  ];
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
      ...(pointer ? [pointer] : details),
      next("To read the log messages", `log --stop-on-copy ${typedPlace(project, head.path, head.revision)}`),
    ],
    result,
  };
}

function consoleLink({ config }: Context, project: Project, { base, head }: Sides): Block {
  const url = consoleAddress(config) + consolePath({ to: "diff", project: project.name, old: base, new: head });
  return paragraph(line`See it side by side in ${link("the console", url)}.`);
}

const ALLOWED =
  /^(-[ubwp]+|-U ?\d{1,6}|--context[ =]\d{1,6}|--(unified|ignore-(space-change|all-space|eol-style)|show-c-function))$/;

/** The value of `-x` as an option for `svn`, if it holds only flags of Subversion's own diff. */
export function diffFlags(typed: string | undefined): string[] {
  const flags = (typed ?? "")
    .split(/\s(?=-)/)
    .map((flag) => flag.trim())
    .filter((flag) => flag !== "");
  const refused = flags.find((flag) => !ALLOWED.test(flag));
  if (refused === undefined) return flags.length > 0 ? [`--extensions=${flags.join(" ")}`] : [];
  const allowed = code("-u -b -w -p -U N --ignore-eol-style");
  throw new CommandError(
    "usage",
    line`${code(refused)} is not a diff flag that the bot passes on. It takes ${allowed}.`,
  );
}
