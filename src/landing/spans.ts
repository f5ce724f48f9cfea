import { z } from "zod";
import type { Change } from "../changes/change.ts";
import { inside, isWithin, type Location, locationSchema } from "../conventions/paths.ts";
import { lineageOf } from "../history/branch.ts";
import type { History } from "../history/history.ts";
import { customRecords, mergeRecords } from "../history/records.ts";

/** Work that is brought in: the commits above `after` and up to `upTo` in the history of a branch, or of a part of one. */
export const spanSchema = z.object({ source: locationSchema, after: z.number(), upTo: z.number() });
export type Span = z.infer<typeof spanSchema>;

export function allOf(source: Location): Span {
  return { source, after: 0, upTo: source.revision };
}

/** What a change brings in, or records as merged. To undo a commit brings nobody's work. */
export function spansOf(history: History, change: Change): Span[] {
  if (change.kind === "edit") return change.operations.flatMap((each) => (each.do === "copy" ? allOf(each.from) : []));
  if (change.kind !== "merge") return [];
  const { request, base } = change;
  const whole = difference(history, base, change.source);
  if (request.mode === "automatic") return [whole];
  const source = inside(change.source, request.folder);
  const ranges = request.picks?.map(({ from, to }) => ({ after: from, upTo: to })) ?? [whole];
  return ranges.filter(({ after, upTo }) => after < upTo).map((range) => ({ ...range, source }));
}

/** What a log message says was merged, in FCM's words. */
export function spansRecorded(history: History, revision: number): Span[] {
  const { message } = history.commit(revision);
  return [
    ...mergeRecords(message).map(({ base, source }) => difference(history, base, source)),
    ...customRecords(message).map(({ source, ...span }) => ({
      ...span,
      source: { path: source, revision: span.upTo },
    })),
  ];
}

/** Only a base in the source's own past says where the difference starts. */
function difference(history: History, base: Location, source: Location): Span {
  const top = history.locate(source);
  const isPast =
    base.path === source.path ||
    (top ? lineageOf(top) : []).some((step) => isWithin(base.path, step.branch.path) && base.revision <= step.revision);
  return { ...allOf(source), after: isPast ? base.revision : 0 };
}
