import { Hono } from "hono";
import { type CallInput, type CallOutput, type RunnerCall, runnerCalls } from "../../src/jobs/runner-protocol.ts";
import { type HonoEnv, type LedgerStub, ledgerOf } from "../http/env.ts";
import { readJson } from "../http/http-error.ts";
import { limitLargeBody } from "../http/limit-body.ts";
import { bearerToken } from "../http/secrets.ts";

export const runnerRoutes = new Hono<HonoEnv>().use(bearerToken("FCM_BOT_RUNNER_TOKEN"), limitLargeBody);

route("register", (ledger, input) => ledger.register(input));
route("deregister", (ledger, input) => ledger.deregister(input));
route("leaseJobs", (ledger, input) => ledger.leaseJobs(input));
route("leaseReplies", (ledger, input) => ledger.leaseReplies(input));
route("heartbeat", (ledger, input) => ledger.heartbeat(input));
route("reportProgress", (ledger, input) => ledger.reportProgress(input));
route("findPending", (ledger, input) => ledger.findPending(input));
route("readReviews", (ledger, input) => ledger.readReviews(input));
route("beginWrite", (ledger, input) => ledger.beginWrite(input));
route("completeJob", (ledger, input) => ledger.completeJob(input));
route("settleReply", (ledger, input) => ledger.settleReply(input));
route("submit", (ledger, input) => ledger.submit(input));
route("readCursor", (ledger, input) => ledger.readCursor(input));
route("writeCursor", (ledger, input) => ledger.writeCursor(input));
route("issueLogin", (ledger, input) => ledger.issueLogin(input));
route("claimCode", (ledger, input) => ledger.claimCode(input));
route("revokeSessions", (ledger, input) => ledger.revokeSessions(input));
route("askChecks", (ledger, input) => ledger.askChecks(input));
route("readChecks", (ledger, input) => ledger.readChecks(input));
route("findTried", (ledger, input) => ledger.findTried(input));
route("readOffer", (ledger, input) => ledger.readOffer(input));
route("listFreezes", (ledger) => ledger.listFreezes());
route("listEntries", (ledger, input) => ledger.listEntries(input));

function route<Name extends RunnerCall>(
  name: Name,
  handle: (ledger: LedgerStub, input: CallInput<Name>) => Promise<CallOutput<Name>> | Promise<void>,
): void {
  runnerRoutes.post(`/${name}`, async (c) => {
    const input = readJson(runnerCalls[name].input, await c.req.text());
    return Response.json((await handle(ledgerOf(c.env), input)) ?? null);
  });
}
