import { type Document, paragraph } from "../../src/document/document.ts";
import { renderPlainText } from "../../src/document/plain-text.ts";

/** A failure to show on the page, in the words of the edge or the runner. */
export class Problem extends Error {
  readonly document: Document;
  /** The HTTP status, if it was the edge that refused. */
  readonly status: number | undefined;
  /** The job's error, if it was a runner that refused. */
  readonly code: string | undefined;

  constructor(cause: Document | string, { status, code }: { status?: number; code?: string } = {}) {
    const document = typeof cause === "string" ? [paragraph(cause)] : cause;
    super(renderPlainText(document));
    this.document = document;
    this.status = status;
    this.code = code;
  }
}

export function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  console.error(error);
  return new Problem("The console could not show this. Reload the page, in case the bot has been upgraded.");
}

/** For `catch`: a diff that is over the runner's limit is one with no text. */
export function ifTooLong(error: unknown): { diff?: string } {
  if (error instanceof Problem && error.code === "limit") return {};
  throw error;
}
