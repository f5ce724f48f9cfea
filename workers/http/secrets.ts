import type { Context, MiddlewareHandler, Next } from "hono";
import { sha256 } from "../ledger/storage/digest.ts";
import type { Env, HonoEnv } from "./env.ts";
import { HttpError } from "./http-error.ts";

type SecretName = Exclude<keyof Env, "LEDGER">;

/** A route's secret. Without one the route is closed. */
export function requireSecret(env: Env, name: SecretName): string {
  const secret = env[name]?.trim();
  if (!secret) throw new HttpError(401, "forbidden", `This route is closed, because ${name} is not set.`);
  return secret;
}

/** Compares in constant time. Hashing first hides the secret's length too. */
export async function secretsMatch(given: string, expected: string): Promise<boolean> {
  const [one, other] = await Promise.all([sha256(given), sha256(expected)]);
  return crypto.subtle.timingSafeEqual(one, other);
}

export function bearerOf(c: Context): string {
  return /^Bearer +(.+)$/i.exec(c.req.header("authorization") ?? "")?.[1] ?? "";
}

export function bearerToken(name: SecretName): MiddlewareHandler<HonoEnv> {
  return async (c: Context<HonoEnv>, next: Next): Promise<void> => {
    if (!(await secretsMatch(bearerOf(c), requireSecret(c.env, name)))) {
      throw new HttpError(401, "forbidden", `Send ${name} as a bearer token.`);
    }
    await next();
  };
}
