import { z } from "zod";
import { decodePath, joinPath } from "../../src/conventions/paths.ts";
import type { Svn } from "./svn.ts";
import { child, readXml } from "./xml.ts";

const infoSchema = z.object({
  kind: z.enum(["file", "dir"]),
  root: z.string(),
  uuid: z.string(),
  path: z.string().transform((relativeUrl) => joinPath(decodePath(relativeUrl.slice(1)))),
  lastChanged: z.coerce.number(),
});
export type Info = z.infer<typeof infoSchema>;

/** `url` must end in a peg revision, or a bare `@`. */
export async function readInfo(svn: Svn, url: string): Promise<Info> {
  const [entry] = await readXml(svn, { args: ["info"], operands: [url] }, "entry");
  return infoSchema.parse({
    kind: entry?.attributes.kind,
    root: child(entry, "repository", "root")?.text,
    uuid: child(entry, "repository", "uuid")?.text,
    path: child(entry, "relative-url")?.text,
    lastChanged: child(entry, "commit")?.attributes.revision,
  });
}
