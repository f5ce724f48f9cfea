import { z } from "zod";
import { branchOfRef, toBranchName } from "../../src/conventions/git-names.ts";

const SCHEME = /^([a-z][\w+.-]*):(?:\/\/|:)/i;

const urlSchema = z
  .string()
  .trim()
  .refine(
    (url) => /^[^-]/.test(url) && /^(https?:\/\/|ssh:\/\/|git:\/\/|file:\/\/|)$/.test(SCHEME.exec(url)?.[0] ?? ""),
    "must start with https://, http://, ssh://, git:// or file://, or be USER@HOST:PATH or a folder.",
  )
  .refine((url) => !/^https?:/.test(url) || URL.canParse(url), "is not a whole URL.")
  .refine(
    (url) => !/^[^/]+\/\/[^/@]*:[^/]*@/.test(url),
    "must not hold a password. Put that in a variable, and name the variable in token_env.",
  );

export const gitSettingsSchema = z.strictObject({
  url: urlSchema,
  /** The converted trunk. */
  branch: z
    .string()
    .trim()
    .transform(branchOfRef)
    .refine((name) => toBranchName(name) === name, 'must be the name of a Git branch, such as "main".')
    .default("main"),
  token_env: z
    .string()
    .regex(/^(?!gh[pousr]_|github_pat_)[A-Za-z_]\w*$/, "must be the name of a variable, not the token itself.")
    .optional(),
});
export type GitSettings = z.infer<typeof gitSettingsSchema>;

/** How Git names a person. */
export const authorSettings = {
  name: z
    .string()
    .trim()
    .regex(/^[^<>\p{Cc}]+$/u, 'must be a name alone, with no "<" or ">". The address goes in email.')
    .optional(),
  email: z
    .string()
    .trim()
    .regex(/^[^\s<>@]+@[^\s<>@]+$/, 'must be an address alone, such as "alice@example.org".')
    .optional(),
};
