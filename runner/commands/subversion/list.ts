import { z } from "zod";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation, joinPath, nameOf } from "../../../src/conventions/paths.ts";
import { codeBlock, line, next, paragraph, reference, table } from "../../../src/document/document.ts";
import { authorName, capitalise, commitDay, count, firstLine } from "../../../src/document/wording.ts";
import { limits } from "../../../src/limits.ts";
import type { listResultSchema } from "../../../src/results/browsing.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findPlace, pin, requireKind } from "../../places/find-place.ts";
import { locationLink, revisionLink, typedPlace } from "../../places/names.ts";
import { child, readXml } from "../../svn/xml.ts";

const entrySchema = z.object({
  path: z.string(),
  kind: z.enum(["file", "dir"]),
  size: z.coerce.number().optional(),
  revision: z.coerce.number(),
});

export async function listFolder(context: Context, { args, options }: Command<"list">): Promise<Outcome> {
  const place = await findPlace(context, args.target);
  const { project } = place;
  const location = pin(context, place, options.revision);
  const kind = await requireKind(project, location);
  const call = {
    args: ["list", depthOption(options, "immediates")],
    operands: [project.repository.pinnedUrl(location)],
    maxBytes: 4 * limits.outputBytes,
  };
  const entries = (await readXml(project.repository.svn, call, "entry")).map((element) => {
    const entry = entrySchema.parse({
      kind: element.attributes.kind,
      path: child(element, "name")?.text,
      size: child(element, "size")?.text,
      revision: child(element, "commit")?.attributes.revision,
    });
    const { author, date, message } = project.history.commit(entry.revision);
    return { ...entry, author, date, message: firstLine(message) };
  });

  const nameIn = (entry: (typeof entries)[number]): string => entry.path + (entry.kind === "dir" ? "/" : "");
  const rows = entries.map((entry) => {
    const path =
      kind === "file" && entry.path === nameOf(location.path) ? location.path : joinPath(location.path, entry.path);
    const name = reference(nameIn(entry), { to: "source", project: project.name, path, revision: location.revision });
    return [
      name,
      entry.size ?? "",
      revisionLink(project, entry.revision),
      authorName(entry.author),
      commitDay(entry.date),
    ];
  });
  const body = options.verbose
    ? table(["Name", "Bytes", "Revision", "Author", "Date"], rows)
    : codeBlock(entries.map(nameIn).join("\n"));
  return {
    document: [
      paragraph(line`${capitalise(count(entries.length, "entry", "entries"))} in ${locationLink(project, location)}.`),
      ...(entries.length > 0 ? [body] : []),
      next("To see its history", `log ${typedPlace(project, location.path, location.revision)}`),
    ],
    result: { location: formatLocation(location), entries } satisfies z.infer<typeof listResultSchema>,
  };
}

type Options = Pick<Command<"list">["options"], "depth" | "recursive">;

export function depthOption({ depth, recursive }: Options, usual: "empty" | "immediates"): string {
  return `--depth=${depth ?? (recursive ? "infinity" : usual)}`;
}
