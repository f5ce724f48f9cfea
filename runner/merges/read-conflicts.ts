import { hash } from "node:crypto";
import type { Conflict } from "../../src/changes/change.ts";
import { decodeForDisplay } from "../../src/decode-text.ts";
import { limits } from "../../src/limits.ts";
import type { Checkout } from "../svn/checkout.ts";
import { child, type XmlElement } from "../svn/xml.ts";
import type { MergeSides } from "./merge-sides.ts";
import { isConflicted, type Status } from "./read-status.ts";

/** Every conflict on one path. A path with none set had a conflict only in `svn:mergeinfo`. */
export interface PathConflict {
  path: string;
  /** The three files that Subversion left in the working copy. */
  text?: { mine: string; base: string; theirs: string };
  /** Subversion's words for what each side did, such as "edit" or "delete". */
  tree?: { mine: string; theirs: string; folder: boolean };
  /** Subversion's account of each conflicting property. */
  properties?: string;
}

export async function readConflicts(checkout: Checkout, statuses: Status[]): Promise<PathConflict[]> {
  const conflicted = statuses.filter(isConflicted).map(({ path }) => path);
  const conflicts = [];
  for (const entry of await checkout.xml(["info"], conflicted.sort(), "entry"))
    conflicts.push(await describe(checkout, entry));
  return conflicts;
}

export function kindsOf({ path, text, tree, properties }: PathConflict): Conflict[] {
  const kinds = [tree && "tree", text && "text", properties && "property"] as const;
  return kinds.flatMap((kind) => (kind ? [{ path, kind }] : []));
}

/** A digest of mine, base and theirs, which tells whether a resolution still holds after `update`. */
export async function inputsOf(checkout: Checkout, sides: MergeSides, conflict: PathConflict): Promise<string> {
  const { path, text, tree, properties } = conflict;
  const files = await Promise.all(Object.values(text ?? {}).map((file) => checkout.digest(file)));
  return hash("sha256", JSON.stringify([files, properties, tree, tree && sides.fingerprint(path)]));
}

async function describe(checkout: Checkout, entry: XmlElement): Promise<PathConflict> {
  const path = entry.attributes.path ?? "";
  const ofType = (type: string): XmlElement | undefined =>
    entry.children.find(({ name, attributes }) => name === "conflict" && attributes.type === type);
  const [text, tree, rejects] = [ofType("text"), child(entry, "tree-conflict"), child(ofType("property"), "prop-file")];
  return {
    path,
    text: text && {
      // A binary file is left as mine, with no copy made.
      mine: child(text, "prev-wc-file")?.text ?? path,
      base: child(text, "prev-base-file")?.text ?? "",
      theirs: child(text, "cur-base-file")?.text ?? "",
    },
    tree: tree && {
      mine: tree.attributes.reason ?? "",
      theirs: tree.attributes.action ?? "",
      folder: tree.attributes.kind === "dir",
    },
    properties: rejects && (await readRejectedProperties(checkout, rejects.text)),
  };
}

async function readRejectedProperties(checkout: Checkout, file: string): Promise<string | undefined> {
  const bytes = await checkout.read(file, limits.outcomeBytes);
  if (!bytes) return "The values are too large to show.";
  const accounts = decodeForDisplay(bytes).split(/^(?=Trying to (?:change|add new|delete) property ')/m);
  return (
    accounts.filter((account) => !/^Trying to [\w ]+ property 'svn:mergeinfo'/.test(account)).join("") || undefined
  );
}
