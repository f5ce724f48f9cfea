import type { z } from "zod";

/** Checks what a service answered against a schema, and names the field at fault if it is not what was expected. */
export function readAnswer<Value>(service: string, schema: z.ZodType<Value>, answer: unknown): Value {
  const parsed = schema.safeParse(answer);
  if (parsed.success) return parsed.data;
  const [{ path = [], message = "" } = {}] = parsed.error.issues;
  throw new Error(
    `${service} gave an answer that the bot cannot read (${[...path, message].join(": ")}). Check its URL.`,
  );
}

/** A response's JSON, or nothing if it has none. */
export function jsonOf(response: Response): Promise<unknown> {
  return response.json().catch(() => undefined);
}
