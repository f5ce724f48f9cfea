import { joinPath, type Location } from "../conventions/paths.ts";

/** A `Merged into` line: all that FCM's merge tracking reads. */
export interface MergeRecord {
  target: string;
  source: Location;
  base: Location;
}

/** A span of revisions: those above `after`, up to and including `upTo`. */
export interface RevisionSpan {
  after: number;
  upTo: number;
}

const MERGED = /Merged into (\S+): (\S+)@(\d+) cf\. (\S+)@(\d+)/g;
const CUSTOM_RANGE = /^Custom merge into \S+: r(\d+) cf\. r(\d+) of (\S+)@\d+/gm;
const CUSTOM_PAIR = /^Custom merge into \S+: (\S+)@(\d+) cf\. (\S+)@(\d+)/gm;
const REVERSED = /^Reversed r(\d+)(?::(\d+))? of \S/gm;
const RECORDED_ONLY = /^Recorded only: .* No changes were applied\.$/m;
const MERGED_AGAIN = /^Merged again: (r\d+(?:, r\d+)*)$/m;

/** Every merge record in a message. FCM reads quoted ones too, with or without leading slashes. */
export function mergeRecords(message: string): MergeRecord[] {
  if (!message.includes("Merged into ")) return [];
  return Array.from(message.matchAll(MERGED), ([, target = "", source = "", sourceAt, base = "", baseAt]) => ({
    target: joinPath(target),
    source: { path: joinPath(source), revision: Number(sourceAt) },
    base: { path: joinPath(base), revision: Number(baseAt) },
  }));
}

/** The revisions of one branch that a message says were merged by hand. */
export function customRecords(message: string): (RevisionSpan & { source: string })[] {
  if (!message.includes("Custom merge into ")) return [];
  const ranges = message
    .matchAll(CUSTOM_RANGE)
    .map(([, upTo, after, source = ""]) => ({ source: joinPath(source), after: Number(after), upTo: Number(upTo) }));
  const pairs = message
    .matchAll(CUSTOM_PAIR)
    .filter(([, first, , second]) => first === second)
    .map(([, source = "", after, , upTo]) => ({ source: joinPath(source), after: Number(after), upTo: Number(upTo) }));
  return [...ranges, ...pairs];
}

/** The revisions that a message says were undone. */
export function reversedRecords(message: string): RevisionSpan[] {
  return Array.from(message.matchAll(REVERSED), ([, upTo, after]) => ({
    upTo: Number(upTo),
    after: after === undefined ? Number(upTo) - 1 : Number(after),
  }));
}

/** Whether a message is that of `merge --record-only`, so that any record in it brought nothing. */
export function saysRecordedOnly(message: string): boolean {
  return RECORDED_ONLY.test(message);
}

/** The reversed merges that a message says were applied again. */
export function mergedAgainIn(message: string): number[] {
  return MERGED_AGAIN.exec(message)?.[1]?.match(/\d+/g)?.map(Number) ?? [];
}

/** The revisions that a message seems to undo, as in "Revert r11" or "Back out [11]". */
export function revertedInProse(message: string): RevisionSpan[] {
  if (!/\b(revert|revers|undo|undid|back(ed|ing)? ?out|roll(ed|ing)? ?back)/i.test(message)) return [];
  const mentions = message.matchAll(/(?:\br|\[|\b(?:rev(?:ision)?|changeset)[ :]|-c ?-)(\d+)/gi);
  return Array.from(mentions, ([, revision]) => ({ after: Number(revision) - 1, upTo: Number(revision) }));
}

/** The `Custom merge` or `Reversed` line of a message, if it has one. */
export function otherMergeLine(message: string): string | undefined {
  return /^(?:Custom merge into \S+:|Reversed r[\d:]+ of) .+$/m.exec(message)?.[0];
}

/** Whether FCM or the bot would take any part of a person's message for a record of a merge. */
export function readsAsRecord(message: string): boolean {
  const patterns = [/Merged into \S+: \S+ cf\. \S/, RECORDED_ONLY, MERGED_AGAIN];
  return patterns.some((pattern) => pattern.test(message)) || otherMergeLine(message) !== undefined;
}

/** The tickets that a branch's first log message names, as `#1,#2: Created …` or `Relates to ticket #23.` */
export function ticketsIn(message: string): number[] {
  const tickets = message.matchAll(/(?<![\w&/])#([1-9]\d{0,9})\b/g).map(([, number]) => Number(number));
  return [...new Set(tickets)].sort((a, b) => a - b);
}
