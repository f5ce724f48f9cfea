import { z } from "zod";
import { joinPath } from "./paths.ts";

/** A path from the repository's root, at a revision. */
export const locationSchema = z.object({ path: z.string(), revision: z.number().int() });
export type Location = z.infer<typeof locationSchema>;

/** `/um/trunk@5` */
export function formatLocation({ path, revision }: Location): string {
  return `${path}@${revision}`;
}

/** A path below a location, at the same revision. */
export function inside({ path, revision }: Location, relative = ""): Location {
  return { path: joinPath(path, relative), revision };
}
