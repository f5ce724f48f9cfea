import { z } from "zod";
import { intentSchema, pendingSchema } from "../changes/pending.ts";
import { documentSchema } from "../document/document.ts";
import { reviewFactSchema } from "../landing/reviews.ts";
import { checkCalls } from "./check-protocol.ts";
import { completionSchema, replySchema } from "./completion.ts";
import { conversationStateSchema } from "./conversation.ts";
import { manifestSchema } from "./manifest.ts";
import { pollerHealthSchema } from "./poller-health.ts";
import { queueCalls } from "./queue-protocol.ts";
import { requestSchema, submissionSchema } from "./request.ts";

const jobLeaseSchema = z.object({
  lease: z.string(),
  id: z.string(),
  request: requestSchema,
  /** How many times the job has been leased, this time included. */
  tries: z.number(),
  /** An earlier command in the same comment failed. */
  skipped: z.boolean(),
  state: conversationStateSchema,
  pending: pendingSchema.optional(),
  /** That pending change is in a queue. */
  queued: z.boolean().optional(),
  /** The write that an earlier try began, and may have finished. */
  intent: intentSchema.optional(),
});
export type JobLease = z.infer<typeof jobLeaseSchema>;

const replyLeaseSchema = replySchema.extend({
  lease: z.string(),
  /** The job's id, a dot and a number. It goes in the reply's hidden marker. */
  id: z.string(),
  job: z.string(),
  document: documentSchema,
  failed: z.boolean(),
  tries: z.number(),
  createdAt: z.number(),
  /** How many other replies are waiting for the same service. */
  backlog: z.number(),
});
export type ReplyLease = z.infer<typeof replyLeaseSchema>;

export const replyVerdictSchema = z.enum(["posted", "retry", "undeliverable"]);

const poll = z.object({ runner: z.string(), most: z.number().int().min(1), waitSeconds: z.number().min(0).max(60) });
const lease = z.string();

const calls = {
  register: {
    input: z.object({ runner: z.string(), manifest: manifestSchema }),
    output: z.object({ leaseSeconds: z.number() }),
  },
  deregister: { input: z.object({ runner: z.string() }), output: z.null() },
  leaseJobs: { input: poll, output: z.array(jobLeaseSchema) },
  leaseReplies: { input: poll, output: z.array(replyLeaseSchema) },
  heartbeat: {
    input: z.object({ runner: z.string(), leases: z.array(lease), pollers: z.array(pollerHealthSchema).optional() }),
    /** A ledger that is new, or was restored, does not know the runner and needs its manifest. */
    output: z.object({ lapsed: z.array(lease), registered: z.boolean() }),
  },
  reportProgress: { input: z.object({ lease, progress: z.string() }), output: z.null() },
  findPending: { input: z.object({ id: z.string() }), output: pendingSchema.nullable() },
  readReviews: { input: z.object({ subject: z.string() }), output: z.array(reviewFactSchema) },
  beginWrite: {
    input: z.object({ lease, targets: z.array(z.string()), intent: intentSchema }),
    output: z.enum(["locked", "busy", "lapsed", "superseded"]),
  },
  completeJob: {
    input: z.object({ lease, completion: completionSchema }),
    output: z.enum(["stored", "lapsed", "superseded"]),
  },
  settleReply: {
    input: z.object({
      lease,
      verdict: replyVerdictSchema,
      problem: z.string().optional(),
      retryAfterSeconds: z.number().optional(),
    }),
    output: z.null(),
  },
  /** For commands that a runner finds by polling. */
  submit: { input: z.object({ submissions: z.array(submissionSchema) }), output: z.null() },
  /** Reads a poller's place. `initial` is stored first if there is none, so that two runners agree on it. */
  readCursor: { input: z.object({ name: z.string(), initial: z.string() }), output: z.string() },
  writeCursor: { input: z.object({ name: z.string(), value: z.string() }), output: z.null() },
  /** Gives a token for the console's sign-in link. */
  issueLogin: { input: z.object({ person: z.string() }), output: z.object({ token: z.string() }) },
  /** Lets the browser that shows a code sign in as the person. */
  claimCode: {
    input: z.object({ code: z.string(), person: z.string() }),
    output: z.enum(["claimed", "taken", "unknown"]),
  },
  revokeSessions: { input: z.object({ person: z.string() }), output: z.object({ sessions: z.number() }) },
  ...checkCalls,
  ...queueCalls,
} as const;

export type RunnerCall = keyof typeof calls;
export type CallInput<Name extends RunnerCall> = z.infer<(typeof calls)[Name]["input"]>;
export type CallOutput<Name extends RunnerCall> = z.infer<(typeof calls)[Name]["output"]>;

/** Each call that a runner makes to the edge, as `POST /runner/NAME`. */
export const runnerCalls: {
  [Name in RunnerCall]: { input: z.ZodType<CallInput<Name>>; output: z.ZodType<CallOutput<Name>> };
} = calls;
