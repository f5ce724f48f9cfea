import { z } from "zod";

/** The body of `POST /api/logins`. */
export const loginBodySchema = z.object({ user: z.string().min(1).max(200) });

export const loginLinkSchema = z.object({ url: z.string() });
