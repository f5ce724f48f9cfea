import { z } from "zod";
import { type Block, type Document, type Line, paragraph, toLine } from "./document/document.ts";
import { plainLine } from "./document/plain-text.ts";

export const errorCodeSchema = z.enum([
  "usage",
  "forbidden",
  "not-found",
  "exists",
  "unrelated",
  "out-of-date",
  "conflicts",
  "blocked",
  "limit",
  "svn",
  "internal",
]);
export type ErrorCode = z.infer<typeof errorCodeSchema>;

/** A failure that a person should read: the cause first, then details and what to type next. */
export class CommandError extends Error {
  readonly code: ErrorCode;
  readonly document: Document;

  constructor(code: ErrorCode, cause: Line | string, ...details: Block[]) {
    super(plainLine(toLine(cause)));
    this.code = code;
    this.document = [paragraph(cause), ...details];
  }
}

/** Something else changed at the same moment, so the same work may succeed if it is started again. */
export class LostRace extends CommandError {
  constructor(cause: Line | string, ...details: Block[]) {
    super("out-of-date", cause, ...details);
  }
}
