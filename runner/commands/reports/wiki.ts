import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { isUnsafePath } from "../../../src/conventions/paths.ts";
import { code, codeBlock, line, link, next, paragraph } from "../../../src/document/document.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findProject } from "../../places/find-place.ts";
import { askTracker } from "./ask-tracker.ts";

export async function wiki(context: Context, { args, options }: Command<"wiki">): Promise<Outcome> {
  const name = args.page.join(" ").replace(/^wiki:/, "");
  const { project } = await findProject(context, options.project);
  const page = isUnsafePath(name) ? undefined : await askTracker(context, project, (tracker) => tracker.wikiPage(name));
  if (!page)
    throw new CommandError("not-found", line`The wiki has no page ${code(name)}. Check its spelling and letter case.`);
  return {
    document: [
      paragraph(line`The wiki page ${link(name, page.url)}`),
      ...(page.text ? [codeBlock(page.text)] : []),
      next("To see what is still to land", "roadmap"),
    ],
    result: { page: name, url: page.url, text: page.text ?? null },
  };
}
