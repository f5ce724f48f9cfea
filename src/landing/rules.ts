import { z } from "zod";
import { compileGlob } from "../commands/pattern.ts";
import type { Placement } from "../conventions/layout.ts";
import { isUnsafePath, joinPath, relativeTo } from "../conventions/paths.ts";
import { mistakeInTemplate } from "./message-template.ts";

const DEFAULT_CHECK_HOURS = 12;

const oneOrMore = (item: z.ZodType<string>): z.ZodType<string[]> =>
  z.preprocess((value) => (typeof value === "string" ? [value] : value), z.array(item));

const globSchema = z.string().trim().min(1, "must not be empty.").max(100, "must be at most 100 characters long.");

/** One `[[projects.NAME.rules]]` table. */
export const ruleSchema = z.strictObject({
  into: oneOrMore(globSchema).refine((globs) => globs.length > 0, 'must name a branch, as in ["trunk"].'),
  checks: oneOrMore(z.string().regex(/^\w[\w.-]*$/, 'may hold only letters, digits, "_", "." and "-".')).default([]),
  check_hours: z.number().positive("must be above 0.").optional(),
  approvals: z.int().min(0, "must be 0 or more.").default(0),
  owners: z
    .string()
    .refine((path) => !isUnsafePath(path) && joinPath(path) !== "/", 'must be a file in the branch, as "CODEOWNERS".')
    .transform((path) => joinPath(path).slice(1))
    .optional(),
  message: z
    .string()
    .superRefine((template, context) => {
      const mistake = mistakeInTemplate(template);
      if (mistake !== undefined) context.addIssue(mistake);
    })
    .optional(),
  close_ticket: z
    .union([z.boolean(), z.string().min(1)], { error: "must be true, false, or the name of an action or a status." })
    .optional(),
});
export type Rule = z.infer<typeof ruleSchema>;

/** What several rules ask for together. */
export interface Rules {
  checks: string[];
  checkHours: number;
  approvals: number;
  /** Owners files, relative to the branch. */
  owners: string[];
  message: string | undefined;
  closeTicket: boolean | string;
}

/** Every demand holds. Of the settings that can have only one value, the last is taken. */
export function mergeRules(rules: readonly Rule[]): Rules {
  const hours = rules.flatMap((rule) => rule.check_hours ?? []);
  return {
    checks: [...new Set(rules.flatMap((rule) => rule.checks))],
    checkHours: hours.length > 0 ? Math.min(...hours) : DEFAULT_CHECK_HOURS,
    approvals: Math.max(0, ...rules.map((rule) => rule.approvals)),
    owners: [...new Set(rules.flatMap((rule) => rule.owners ?? []))],
    message: rules.flatMap((rule) => rule.message ?? []).at(-1),
    closeTicket: rules.flatMap((rule) => rule.close_ticket ?? []).at(-1) ?? false,
  };
}

/** A glob is tried on a branch's name, and on its path from the project and from the root. */
export function matchesBranch(glob: string, { name, path, project }: Placement): boolean {
  return [name, relativeTo(path, project), path].some(compileGlob(glob.replace(/(?<=.)\/+$/, "")));
}
