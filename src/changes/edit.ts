import { z } from "zod";
import { locationSchema } from "../conventions/paths.ts";

/** One step of a commit that needs no working copy. Paths start at the repository's root. */
export const operationSchema = z.discriminatedUnion("do", [
  z.object({ do: z.literal("copy"), path: z.string(), from: locationSchema }),
  z.object({ do: z.literal("mkdir"), path: z.string() }),
  z.object({ do: z.literal("delete"), path: z.string() }),
  z.object({ do: z.literal("put"), path: z.string(), base64: z.string() }),
  z.object({ do: z.literal("propset"), path: z.string(), name: z.string(), value: z.string() }),
  z.object({ do: z.literal("propdel"), path: z.string(), name: z.string() }),
]);
export type Operation = z.infer<typeof operationSchema>;

/** What the person asked of `copy`, `move`, `mkdir`, `delete`, `propset` or `propdel`. `update` plans from it again. */
export const editSchema = z.discriminatedUnion("do", [
  z.object({ do: z.literal("copy"), from: locationSchema, to: z.string(), parents: z.boolean() }),
  z.object({ do: z.literal("move"), from: z.string(), to: z.string(), parents: z.boolean() }),
  z.object({ do: z.literal("mkdir"), paths: z.array(z.string()), parents: z.boolean() }),
  z.object({ do: z.literal("delete"), paths: z.array(z.string()) }),
  z.object({ do: z.literal("propset"), path: z.string(), name: z.string(), value: z.string() }),
  z.object({ do: z.literal("propdel"), path: z.string(), name: z.string() }),
]);
export type Edit = z.infer<typeof editSchema>;

/** The paths that an edit names for writing. The missing folders above them come with them, as for a new branch. */
export function pathsOf(edit: Edit): string[] {
  switch (edit.do) {
    case "copy":
      return [edit.to];
    case "move":
      return [edit.from, edit.to];
    case "mkdir":
    case "delete":
      return edit.paths;
    case "propset":
    case "propdel":
      return [edit.path];
  }
}
