import type { Context } from "hono";
import { HTTPException } from "hono/http-exception";
import type { z } from "zod";
import type { ErrorCode } from "../../src/command-error.ts";

type Status = 400 | 401 | 403 | 404 | 409 | 413 | 429 | 503;

/** A refusal of a request, answered as `{error: {code, message}}`. */
export class HttpError extends Error {
  readonly status: Status;
  readonly code: ErrorCode;

  constructor(status: Status, code: ErrorCode, message: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

export function respondToError(error: Error, c: Context): Response {
  if (error instanceof HttpError) return c.json({ error: { code: error.code, message: error.message } }, error.status);
  if (error instanceof HTTPException) return error.getResponse();
  console.error(JSON.stringify({ level: "error", route: c.req.path, msg: error.stack ?? error.message }));
  return c.json({ error: { code: "internal", message: "The edge failed. Its log has the cause." } }, 500);
}

/** Checks a request's data against its schema, or refuses it with 400 and the field at fault. */
export function readInput<Value>(schema: z.ZodType<Value>, data: unknown): Value {
  const parsed = schema.safeParse(data);
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues
    .slice(0, 5)
    .map(({ path, message }) => `${path.join(".") || "body"}: ${message}`);
  throw new HttpError(400, "usage", `The request is not valid. ${problems.join("; ")}`);
}

export function readJson<Value>(schema: z.ZodType<Value>, text: string): Value {
  let data: unknown;
  try {
    data = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch {
    throw new HttpError(400, "usage", "The request body is not JSON.");
  }
  return readInput(schema, data);
}
