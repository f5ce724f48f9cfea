import type { z } from "zod";
import { HttpError } from "./http-error.ts";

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
