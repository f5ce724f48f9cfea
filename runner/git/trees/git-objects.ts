import { createHash, hash } from "node:crypto";
import type { ByteFile, Span } from "./byte-file.ts";
import type { Entry, File, Folder } from "./tree.ts";

const LINK = "link ";
const EMPTY_TREE = hash("sha1", "tree 0\0");

const ids = new WeakMap<Entry, string>();

/** macOS leaves these out when it compares names. */
const IGNORABLE = /[\u200C-\u200F\u202A-\u202E\u206A-\u206F\uFEFF]/g;
const GIT_FOLDER = /(^|\\)(\.git|git~1)[. ]*(:|\\|$)/i;
const GIT_MODULES = /(^|\\)(\.gitmodules|gitmod~[1-4]|gi7eba~[1-9])[. ]*(:|$)/i;

/** Git refuses the name of its own folder, and a link named `.gitmodules`, however Windows or macOS might spell them. */
export function isReserved(name: string, entry: Entry): boolean {
  const spelling = name.replace(IGNORABLE, "");
  return GIT_FOLDER.test(spelling) || (isLink(entry) && GIT_MODULES.test(spelling));
}

function isLink(entry: Entry): boolean {
  return entry.kind === "file" && entry.properties.has("svn:special") && entry.text.length > 0;
}

/** A file as `git svn` converts it: the stored bytes, or a link's target alone. */
export function blobOf(texts: ByteFile, file: File): Span & { mode: string } {
  const { text, properties } = file;
  if (!properties.has("svn:special")) return { ...text, mode: properties.has("svn:executable") ? "100755" : "100644" };
  if (!isLink(file)) return { ...text, mode: "100644" };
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
    const id = isReserved(name, entry) ? EMPTY_TREE : await objectIdOf(texts, entry);
    if (id === EMPTY_TREE) continue;
    const [mode, order] = entry.kind === "file" ? [blobOf(texts, entry).mode, name] : ["40000", `${name}/`];
    rows.push({ order: Buffer.from(order), bytes: [Buffer.from(`${mode} ${name}\0`), Buffer.from(id, "hex")] });
  }
  const body = Buffer.concat(rows.sort((a, b) => a.order.compare(b.order)).flatMap(({ bytes }) => bytes));
  return createHash("sha1").update(`tree ${body.length}\0`).update(body).digest("hex");
}
