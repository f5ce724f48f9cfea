import { z } from "zod";
import { artifactSchema } from "../changes/artifacts.ts";
import { buildSpecSchema, checkStateSchema, runSchema, wantedCheckSchema } from "../landing/checks.ts";
import { limits } from "../limits.ts";
import { requestSchema } from "./request.ts";

const lease = z.string();
const checker = z.string().max(200);

/** What a runner asks the ledger about checks. */
export const checkCalls = {
  askChecks: {
    input: z.object({
      lease,
      candidate: z.string(),
      /** Needed only if a run is to start. */
      blueprint: buildSpecSchema.optional(),
      /** The projects that a run's output may reveal. */
      projects: z.array(z.string()),
      checks: z.array(wantedCheckSchema),
      again: z.array(z.string()),
      asker: z.string(),
      followUp: requestSchema.optional(),
    }),
    /** Null if the lease has lapsed. */
    output: z.array(runSchema).nullable(),
  },
  readChecks: { input: z.object({ candidate: z.string() }), output: z.array(runSchema) },
  /** The id of the change that is pending in a conversation. Amending it changes the id, but not always the tree. */
  findTried: { input: z.object({ conversation: z.string() }), output: z.string().nullable() },
  readOffer: { input: z.object({ run: z.string() }), output: z.array(artifactSchema) },
} as const;

const runOrderSchema = z.object({
  id: z.string(),
  lease,
  /** For whoever posts the verdict later. It serves this try of this run. */
  token: z.string(),
  blueprint: buildSpecSchema,
});
export type RunOrder = z.infer<typeof runOrderSchema>;

const summary = z
  .string()
  .transform((text) => text.slice(0, limits.summaryCharacters).toWellFormed())
  .describe(`A few words, or the end of the output. It is cut to ${limits.summaryCharacters} characters.`);
const output = z.string().max(2 * limits.checkOutputBytes);

/** The body of `POST /api/runs/:id`. */
export const verdictBodySchema = z.object({
  state: checkStateSchema.exclude(["waiting"]).describe("With `running`, only the summary and the link are stored."),
  summary: summary.nullish(),
  url: z
    .union([z.url({ protocol: /^https?$/ }).max(2000), z.literal("")], { error: "must start with https:// or http://" })
    .nullish()
    .describe("Where people can read more."),
});
export type VerdictBody = z.infer<typeof verdictBodySchema>;

export const checkTokenBodySchema = z.object({
  check: z.string().min(1).max(200).describe("The name of a check, as a rule gives it."),
  revoke: z.boolean().optional().describe("Whether the check's earlier tokens stop working."),
});
export const checkTokenSchema = z.object({ token: z.string() });

const calls = {
  join: { input: z.object({ checker, check: z.string() }), output: z.null() },
  /** Comes back empty after a short wait, or as soon as there is a run to ask for. */
  takeRun: { input: z.object({ checker }), output: runOrderSchema.nullable() },
  /** Renews the lease, stores the output so far, and waits a little for the verdict of a deferred run. */
  watchRun: {
    input: z.object({ checker, lease, output: output.optional() }),
    output: z.enum(["held", "decided", "lapsed"]),
  },
  /** The verdict will be posted. From now on the run outlives its checker. */
  deferRun: { input: z.object({ lease, output }), output: z.null() },
  /** Ends the lease. With no verdict, a run that was not deferred goes to another checker. */
  finishRun: {
    input: z.object({
      lease,
      verdict: z.object({ state: checkStateSchema.exclude(["waiting", "running"]), summary }).optional(),
      output: output.optional(),
      offer: z.array(artifactSchema).max(limits.artifactsPerRun).optional(),
      /** Why no artifacts were sent, though files were changed. */
      withheld: summary.optional(),
    }),
    output: z.null(),
  },
  /** Which of these runs still need their working copies. */
  openRuns: { input: z.object({ ids: z.array(z.string()) }), output: z.array(z.string()) },
  leave: { input: z.object({ checker }), output: z.null() },
} as const;

export type CheckerCall = keyof typeof calls;
export type CheckerInput<Name extends CheckerCall> = z.infer<(typeof calls)[Name]["input"]>;
export type CheckerOutput<Name extends CheckerCall> = z.infer<(typeof calls)[Name]["output"]>;

/** Each call that a checker makes to the edge, as `POST /checker/NAME`. */
export const checkerCalls: {
  [Name in CheckerCall]: { input: z.ZodType<CheckerInput<Name>>; output: z.ZodType<CheckerOutput<Name>> };
} = calls;

/** A run as the ledger stores it, without its lease. */
export const storedRunSchema = z.object({
  id: z.string(),
  candidate: z.string(),
  name: z.string(),
  job: z.string(),
  projects: z.array(z.string()),
  state: checkStateSchema,
  hours: z.number(),
  dueAt: z.number(),
  tries: z.number(),
  deferred: z.coerce.boolean(),
  tokenDigest: z.string().nullable(),
  summary: z.string().nullable(),
  url: z.string().nullable(),
  offered: z.array(z.string()),
  withheld: z.string().nullable(),
  askedAt: z.number(),
  startedAt: z.number().nullable(),
  endedAt: z.number().nullable(),
});
export type StoredRun = z.infer<typeof storedRunSchema>;

/** The lines of a backup that concern checks. */
export const checkRecordSchemas = [
  z.object({ kind: z.literal("check-token"), digest: z.string(), check: z.string() }),
  z.object({ kind: z.literal("asker"), name: z.string(), candidate: z.string(), followUp: requestSchema.optional() }),
  z.object({
    kind: z.literal("run"),
    run: storedRunSchema,
    blueprint: buildSpecSchema.optional(),
    output: z.string().optional(),
    offer: z.array(artifactSchema).optional(),
  }),
] as const;
export type CheckRecord = z.infer<(typeof checkRecordSchemas)[number]>;
