import { decodeUtf8 } from "../../src/decode-text.ts";
import { code, line } from "../../src/document/document.ts";
import { applyHunks } from "../../src/patches/apply-hunks.ts";
import { type FilePatch, misfit, unusable } from "../../src/patches/patch.ts";
import { propertyValue } from "../../src/patches/property-value.ts";
import type { Properties } from "../svn/read-tree.ts";

/** A file's or folder's properties once its patch is applied. */
export function patchProperties(file: FilePatch, kind: "file" | "dir", before: Properties): Properties {
  const after = new Map(before);
  for (const { name, action, hunks } of file.properties) {
    const what = `${name} of ${file.path || "."}`;
    const current = after.get(name);
    const old = action === "add" ? "" : Buffer.from(current ?? "").toString("latin1");
    const patched = decodeUtf8(Buffer.from(applyHunks(what, old, hunks, { endsAtCr: true }), "latin1"));
    if (patched === undefined) throw unusable(line`The value of ${code(what)} is not UTF-8`);
    if (action === "delete") {
      if (patched !== "") throw misfit(line`${code(what)} has lines that the patch does not delete`);
      after.delete(name);
      continue;
    }
    const value = propertyValue(name, patched, kind);
    if (action === "add" && (current ?? value) !== value) throw misfit(line`The branch already has ${code(what)}`);
    after.set(name, value);
  }
  if (file.executable === true && !after.has("svn:executable")) after.set("svn:executable", "*");
  if (file.executable === false) after.delete("svn:executable");
  if (file.isLink && file.action === "add") after.set("svn:special", "*");
  return after;
}
