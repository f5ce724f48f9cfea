import { createHash, hash } from "node:crypto";
import type { ByteFile, Span } from "./byte-file.ts";
import type { Entry, File, Folder } from "./tree.ts";

const LINK = "link ";
const EMPTY_TREE = hash("sha1", "tree 0\0");

const ids = new WeakMap<Entry, string>();

/** Git refuses the name of its own folder, however Windows or macOS might spell it. */
export function isReservedName(name: string): boolean {
  return /^(\.git|git~1)[. ]*(:|\\|$)/i.test(name.replace(/[\u200C-\u200F\u202A-\u202E\u206A-\u206F\uFEFF]/g, ""));
}

/** A file as `git svn` converts it: the stored bytes, or a link's target alone. */
export function blobOf(texts: ByteFile, { text, properties }: File): Span & { mode: string } {
  if (!properties.has("svn:special")) return { ...text, mode: properties.has("svn:executable") ? "100755" : "100644" };
  if (text.length === 0) return { ...text, mode: "100644" };
  const start = texts.read(text.offset, Math.min(text.length, LINK.length)).toString();
  const skipped = start === LINK ? LINK.length : 0;
  return { offset: text.offset + skipped, length: text.length - skipped, mode: "120000" };
}

/** The id that Git gives to a file or folder. */
export async function objectIdOf(texts: ByteFile, entry: Entry): Promise<string> {
  const id = ids.get(entry) ?? (await (entry.kind === "file" ? hashBlob(texts, entry) : hashTree(texts, entry)));
  ids.set(entry, id);
  return id;
}

async function hashBlob(texts: ByteFile, file: File): Promise<string> {
  const blob = blobOf(texts, file);
  const digest = createHash("sha1").update(`blob ${blob.length}\0`);
  for await (const chunk of texts.chunks(blob)) digest.update(chunk);
  return digest.digest("hex");
}

async function hashTree(texts: ByteFile, { entries }: Folder): Promise<string> {
  const rows: { order: Buffer; bytes: Buffer[] }[] = [];
  for (const [name, entry] of entries) {
    const id = isReservedName(name) ? EMPTY_TREE : await objectIdOf(texts, entry);
    if (id === EMPTY_TREE) continue;
    const [mode, order] = entry.kind === "file" ? [blobOf(texts, entry).mode, name] : ["40000", `${name}/`];
    rows.push({ order: Buffer.from(order), bytes: [Buffer.from(`${mode} ${name}\0`), Buffer.from(id, "hex")] });
  }
  const body = Buffer.concat(rows.sort((a, b) => a.order.compare(b.order)).flatMap(({ bytes }) => bytes));
  return createHash("sha1").update(`tree ${body.length}\0`).update(body).digest("hex");
}
