import { byPath } from "../../src/conventions/paths.ts";
import { type Commit, commitSchema } from "../../src/history/commit.ts";
import { PackedCommit } from "../../src/history/packed-commit.ts";
import type { Svn } from "./svn.ts";
import { child, streamXml, type XmlElement } from "./xml.ts";

export const REQUESTED_BY = "fcm-bot:requested-by";
export const JOB = "fcm-bot:job";

export interface LogQuery {
  /** A URL, and perhaps paths below it. */
  operands: string[];
  options: string[];
  /** The bot's own accounts. Anyone can set a revision property, so the requester is believed only on their commits. */
  ownAccounts: readonly string[];
}

/** Streams `svn log`. Changed paths are there only with `--verbose`. */
export function readLog(svn: Svn, query: LogQuery, consume: (commit: Commit) => void): Promise<void> {
  const call = { args: ["log", "--with-all-revprops", ...query.options], operands: query.operands };
  return streamXml(svn, call, "logentry", (entry) => consume(toCommit(entry, query.ownAccounts)));
}

function toCommit(entry: XmlElement, ownAccounts: readonly string[]): Commit {
  const property = (name: string): string | undefined =>
    child(entry, "revprops")?.children.find((each) => each.attributes.name === name)?.text;
  const author = child(entry, "author")?.text ?? "";
  const changes = (child(entry, "paths")?.children ?? []).map(({ text: path, attributes }) => ({
    path,
    action: attributes.action,
    folder: attributes.kind !== "file",
    // Servers older than 1.7 do not say, so assume the most.
    text: attributes["text-mods"] !== "false",
    properties: attributes["prop-mods"] !== "false",
    from: attributes["copyfrom-path"] && {
      path: attributes["copyfrom-path"],
      revision: Number(attributes["copyfrom-rev"]),
    },
  }));
  const commit = {
    revision: Number(entry.attributes.revision),
    author: (ownAccounts.includes(author) && property(REQUESTED_BY)) || author,
    date: Date.parse(child(entry, "date")?.text ?? "") || 0,
    message: child(entry, "msg")?.text ?? "",
    job: property(JOB),
    changes: changes.sort(byPath),
  };
  return PackedCommit.of(commitSchema.parse(commit));
}
