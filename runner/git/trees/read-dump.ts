import { z } from "zod";
import type { Location } from "../../../src/conventions/paths.ts";
import type { ByteFile, Span } from "./byte-file.ts";

/** One change to a file or folder, as `svnrdump` writes it. */
export interface DumpNode {
  revision: number;
  path: string;
  action: "add" | "change" | "delete" | "replace";
  folder: boolean;
  from: Location | undefined;
  /** Those that change. One that is deleted has no value. */
  properties: [name: string, value: string | undefined][];
  /** Where the dump holds the change to a file's text, and the MD5 of the text that it gives. */
  delta: (Span & { checksum: string | undefined }) | undefined;
}

const sizeSchema = z.coerce.number().int().nonnegative();

const headersSchema = z.object({
  "Revision-number": sizeSchema.optional(),
  "Node-path": z.string().optional(),
  "Node-kind": z.enum(["file", "dir"]).optional(),
  "Node-action": z.enum(["add", "change", "delete", "replace"]).default("change"),
  "Node-copyfrom-path": z.string().optional(),
  "Node-copyfrom-rev": sizeSchema.default(0),
  "Prop-content-length": sizeSchema.default(0),
  "Text-content-length": sizeSchema.optional(),
  "Text-content-md5": z.string().optional(),
});

/** The changes in a dump, in order. No file's text is read. */
export function* readDump(dump: ByteFile): Generator<DumpNode> {
  let revision = 0;
  for (let record = readHeaders(dump, 0); record; ) {
    const { headers, end } = record;
    const { "Node-path": path, "Node-copyfrom-path": origin, "Text-content-length": length } = headers;
    const offset = end + headers["Prop-content-length"];
    revision = headers["Revision-number"] ?? revision;
    if (path !== undefined) {
      yield {
        revision,
        path: rooted(path),
        action: headers["Node-action"],
        folder: headers["Node-kind"] === "dir",
        from: origin === undefined ? undefined : { path: rooted(origin), revision: headers["Node-copyfrom-rev"] },
        properties: offset === end ? [] : parseProperties(dump.read(end, offset - end)),
        delta: length === undefined ? undefined : { offset, length, checksum: headers["Text-content-md5"] },
      };
    }
    record = readHeaders(dump, offset + (length ?? 0));
  }
}

function rooted(path: string): string {
  return path.startsWith("/") ? path : `/${path}`;
}

function readHeaders(
  dump: ByteFile,
  offset: number,
): { headers: z.infer<typeof headersSchema>; end: number } | undefined {
  for (let size = 1024; ; size *= 4) {
    const bytes = dump.read(offset, size);
    const start = bytes.findIndex((byte) => byte !== 0x0a);
    const end = start < 0 ? -1 : bytes.indexOf("\n\n", start);
    if (end >= 0) {
      const lines = bytes.toString("utf8", start, end).split("\n");
      const fields = lines.map((each) => [each.slice(0, each.indexOf(":")), each.slice(each.indexOf(":") + 2)]);
      return { headers: headersSchema.parse(Object.fromEntries(fields)), end: offset + end + 2 };
    }
    if (bytes.length === size) continue;
    if (start < 0) return undefined;
    throw new Error("The dump ends within a record.");
  }
}

/** `K` and `V` set a property and `D` deletes one. Each is a line that gives the length of what follows it. */
function parseProperties(bytes: Buffer): DumpNode["properties"] {
  const properties: DumpNode["properties"] = [];
  let at = 0;
  function counted(): string {
    const start = bytes.indexOf("\n", at) + 1;
    at = start + sizeSchema.parse(bytes.toString("latin1", at + 2, start - 1)) + 1;
    return bytes.toString("utf8", start, at - 1);
  }
  for (let tag = bytes.toString("latin1", 0, 1); /[KD]/.test(tag); tag = bytes.toString("latin1", at, at + 1)) {
    properties.push([counted(), tag === "K" ? counted() : undefined]);
  }
  return properties;
}
