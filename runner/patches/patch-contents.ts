import { decodeUtf8 } from "../../src/decode-text.ts";
import { code, line } from "../../src/document/document.ts";
import { applyHunks } from "../../src/patches/apply-hunks.ts";
import { keywordContractor, storedLineEnd, withLineEnd } from "../../src/patches/file-format.ts";
import { doesNotApply, type FilePatch, type Hunk, SVN_GIT_DIFF, unreadablePatch } from "../../src/patches/patch.ts";
import { propertyValue } from "../../src/patches/property-value.ts";
import type { Properties } from "../svn/read-tree.ts";
import { applyBinary, isBlob } from "./git-binary.ts";

/** A file as the repository stores it. Its contents are bytes, one per character. */
export interface StoredFile {
  contents: string;
  properties: Properties;
  /** It was committed to after the revision that the patch was made from. */
  isNewer: boolean;
}

const LINK = "link ";
const NOT_ASCII = /[\x80-\xff]/;

/** A file's stored contents once its patch is applied. `properties` are those that it will then have. */
export function patchContents(file: FilePatch, old: StoredFile, properties: Properties, lostLineEnds: boolean): string {
  const name = code(file.path);
  const [wasLink, isLink] = [old.properties.has("svn:special"), properties.has("svn:special")];
  if (wasLink && file.producer !== "svn" && !file.isLink) {
    throw doesNotApply(line`${name} is a symbolic link in the branch`, line`Make the patch with ${SVN_GIT_DIFF}.`);
  }
  const before = file.isLink && wasLink ? old.contents.slice(LINK.length) : old.contents;
  const after = file.binary
    ? patchBinary(file, before)
    : patchText(file, { ...old, contents: before }, properties, lostLineEnds);
  if (file.action === "delete") return after;

  const contents = file.isLink && isLink ? LINK + after : after;
  const looksLikeLink = /^link [^\n]+$/.test(contents);
  if (isLink && !looksLikeLink) throw unreadablePatch(line`${name} would be a symbolic link with no proper target`);
  if (!isLink && looksLikeLink && file.producer === "svn" && file.hunks.length > 0) {
    const advice = line`Make it without ${code("--ignore-properties")} or ${code("--patch-compatible")}.`;
    throw unreadablePatch(line`${name} looks like a symbolic link, but the patch does not say that it is one`, advice);
  }
  if (isLink) return contents;
  const lineEnd = storedLineEnd(properties.get("svn:eol-style"));
  return keywordContractor(properties.get("svn:keywords"))(lineEnd ? withLineEnd(contents, lineEnd) : contents);
}

/** Whether a hunk has no old line to show that it is in the right place. */
export function isBlind({ lines }: Hunk): boolean {
  return lines.every((text) => text.startsWith("+"));
}

function patchBinary({ path, binary, blobs, action }: FilePatch, before: string): string {
  const after = binary && applyBinary(path, before, binary.forward);
  const fits =
    after !== undefined &&
    (blobs ? isBlob(blobs.before, before) : binary?.reverse && applyBinary(path, after, binary.reverse) === before);
  if (!fits) throw doesNotApply(line`${code(path)} is not the file that the binary patch was made from`);
  if (blobs && action !== "delete" && !isBlob(blobs.after, after)) throw altered(path);
  return after;
}

function patchText(file: FilePatch, old: StoredFile, properties: Properties, lostLineEnds: boolean): string {
  const { path, blobs } = file;
  const hunks = inEncodingOfFile(file, old.contents);
  const isAuthors = blobs && isBlob(blobs.before, old.contents);
  const converted =
    blobs && !isAuthors && isBlob(blobs.before, withLineEnd(old.contents, old.contents.includes("\r") ? "\n" : "\r\n"));
  const after = applyHunks(path, old.contents, hunks, {
    endsAtCr: file.producer === "svn",
    lostLineEnds,
    hasLineEndStyle: properties.has("svn:eol-style"),
    hasChanged: blobs ? !isAuthors && !converted : old.isNewer,
    canonical: keywordContractor(old.properties.get("svn:keywords")),
  });
  if (mixesEncodings(after) && !mixesEncodings(old.contents) && !after.includes("\0")) {
    throw unreadablePatch(line`The patch would leave ${code(path)} partly in UTF-8 and partly in another encoding`);
  }
  if (!blobs) return after;

  if (!isAuthors) {
    // The branch has moved on, or the author's copy had other line ends or expanded keywords. Only lines can tell.
    const needsProof = hunks.length === 0 || hunks.some(isBlind);
    if (needsProof && !converted) throw doesNotApply(line`${code(path)} is not the file that the patch was made from`);
    return file.unshown ? "" : after;
  }
  if (file.unshown) return "";
  const authors = [after, after.replace(/\r?\n/g, "\r\n")].find((each) => isBlob(blobs.after, each));
  if (authors === undefined) throw altered(path);
  return authors;
}

function altered(path: string): Error {
  const cause = line`The patch does not give the ${code(path)} that git recorded: it ignores white space, or was altered on its way here`;
  return unreadablePatch(cause, line`Make it again. If you edited it on purpose, take out its ${code("index")} lines.`);
}

/** A patch that was pasted is UTF-8, whatever its files are. */
function inEncodingOfFile({ path, hunks }: FilePatch, contents: string): Hunk[] {
  const typed = asUtf8(hunks.flatMap(({ lines }) => lines).join(""));
  if (typed?.includes("\uFFFD") && !contents.includes("\xef\xbf\xbd")) {
    const advice = line`Attach the file that the diff wrote, in the console or with ${code("fcm-bot run --attach")}.`;
    throw unreadablePatch(
      line`The patch to ${code(path)} lost some characters on its way here, and has \uFFFD for them`,
      advice,
    );
  }
  if (typed === undefined || asUtf8(contents) !== undefined || mixesEncodings(contents)) return hunks;
  const [foreign] = /[\u0100-\u{10FFFF}]/u.exec(typed) ?? [];
  if (foreign !== undefined) {
    const cause = line`${code(path)} is not UTF-8, and Latin-1 has no ${code(foreign)}`;
    throw unreadablePatch(cause, line`Use another character, or attach the patch as a file in that file's encoding.`);
  }
  return hunks.map((hunk) => ({ ...hunk, lines: hunk.lines.map((text) => asUtf8(text) ?? text) }));
}

function mixesEncodings(contents: string): boolean {
  if (asUtf8(contents) !== undefined) return false;
  return contents.split(/[\r\n]/).some((text) => NOT_ASCII.test(text) && asUtf8(text) !== undefined);
}

function asUtf8(bytes: string): string | undefined {
  return NOT_ASCII.test(bytes) ? decodeUtf8(Buffer.from(bytes, "latin1")) : bytes;
}

/** A file's or folder's properties once its patch is applied. */
export function patchProperties(file: FilePatch, kind: "file" | "dir", before: Properties): Properties {
  const after = new Map(before);
  for (const { name, action, hunks } of file.properties) {
    const what = `${name} of ${file.path || "."}`;
    const current = after.get(name);
    const old = action === "add" ? "" : Buffer.from(current ?? "").toString("latin1");
    const patched = decodeUtf8(Buffer.from(applyHunks(what, old, hunks, { endsAtCr: true }), "latin1"));
    if (patched === undefined) throw unreadablePatch(line`The value of ${code(what)} is not UTF-8`);
    if (action === "delete") {
      if (patched !== "") throw doesNotApply(line`${code(what)} has lines that the patch does not delete`);
      after.delete(name);
      continue;
    }
    const value = propertyValue(name, patched, kind);
    if (action === "add" && (current ?? value) !== value)
      throw doesNotApply(line`The branch already has ${code(what)}`);
    after.set(name, value);
  }
  if (file.executable === true && !after.has("svn:executable")) after.set("svn:executable", "*");
  if (file.executable === false) after.delete("svn:executable");
  if (file.isLink && file.action === "add") after.set("svn:special", "*");
  return after;
}
