import { setMaxListeners } from "node:events";
import { hostname } from "node:os";
import type { Manifest } from "../../src/jobs/manifest.ts";
import { type JobLease, type ReplyLease, runnerCalls } from "../../src/jobs/runner-protocol.ts";
import { randomId } from "../../src/random-id.ts";
import { SECOND } from "../../src/time.ts";
import type { Config } from "../config/load-config.ts";
import { EdgeClient } from "../edge/edge-client.ts";
import { Leases } from "../edge/leases.ts";
import type { Log, Redact } from "../log.ts";
import { routeFetch } from "../network/dispatcher.ts";
import { Network } from "../network/network.ts";
import type { Services } from "../services/services.ts";
import { fenceWrites } from "./fence-writes.ts";
import { LiveResources } from "./live-resources.ts";
import { lastHealth, markAlive } from "./liveness.ts";
import { repeat, runWorkLoop } from "./loops.ts";
import { Pollers } from "./pollers.ts";
import { postReply } from "./post-reply.ts";
import { runJob } from "./run-job.ts";

export interface RunnerOptions {
  config: Config;
  edgeUrl: string;
  token: string;
  env: NodeJS.ProcessEnv;
  log: Log;
  redact: Redact;
}

export interface Runner {
  /** Takes no more jobs, and resolves when the running ones have finished. */
  stop(): Promise<void>;
}

const JOBS_AT_ONCE = 32;
const REPLIES_AT_ONCE = 16;
/** The ledger hands out a few replies at a time. A longer backlog can wait for the next runner. */
const LAST_REPLY_ROUNDS = 8;
const POLL_SECONDS = 25;

/** Connects to the edge, then runs jobs, posts replies and polls trackers until it is stopped. */
export async function startRunner({ config, edgeUrl, token, env, log, redact }: RunnerOptions): Promise<Runner> {
  const runner = `${hostname()}-${randomId(4)}`;
  const network = new Network(env, config);
  routeFetch(network);
  const edge = new EdgeClient("runner", runnerCalls, edgeUrl, token, log, network);
  const live = await LiveResources.open({ config, env, log });
  let published: Manifest = live.manifest;
  const { leaseSeconds } = await edge.call("register", { runner, manifest: published });

  const { pollers: earlier } = await lastHealth(config);
  const leases = new Leases(edge, runner, leaseSeconds);
  const removeFence = fenceWrites(() => leases.safeUntil, new URL(edgeUrl).origin);
  const shared = { env, edge, log, redact };
  const [working, replying, beating] = [new AbortController(), new AbortController(), new AbortController()];
  setMaxListeners(0, working.signal, replying.signal);

  const jobs = runWorkLoop<JobLease>(
    {
      capacity: JOBS_AT_ONCE,
      lease: (most) => edge.call("leaseJobs", { runner, most, waitSeconds: POLL_SECONDS }, working.signal),
      work(job: JobLease): Promise<void> {
        log.info({ job: job.id, try: job.tries }, "The job started");
        return leases.withLease(job.lease, (heldLease) =>
          live.use((configured) => runJob({ ...shared, ...configured }, job, heldLease)),
        );
      },
      jobOf: (job) => job.id,
    },
    working.signal,
    log,
  );
  const post = (reply: ReplyLease): Promise<void> =>
    leases.withLease(reply.lease, (heldLease) =>
      live.use((configured) => postReply({ ...shared, ...configured }, reply, heldLease)),
    );
  const replies = runWorkLoop<ReplyLease>(
    {
      capacity: REPLIES_AT_ONCE,
      lease: (most) => edge.call("leaseReplies", { runner, most, waitSeconds: POLL_SECONDS }, replying.signal),
      work: post,
      jobOf: (reply) => reply.job,
    },
    replying.signal,
    log,
  );
  const beat = (leaseSeconds * SECOND) / 5;
  const pollers = new Pollers(shared, earlier);
  async function publish(): Promise<void> {
    const { manifest } = live;
    await edge.callOnce("register", { runner, manifest }, AbortSignal.timeout(3 * beat));
    published = manifest;
  }
  const following = live.run(
    {
      poll: (services: Services, stop: AbortSignal): Promise<void> => pollers.run(services, stop),
      // If the edge cannot be told of new settings now, the next heartbeat tells it.
      publish: (): Promise<void> => publish().catch(() => undefined),
    },
    working.signal,
  );
  async function heartbeat(): Promise<void> {
    const health = pollers.health();
    const registered = await leases.heartbeat(AbortSignal.timeout(3 * beat), health);
    if (!registered || published !== live.manifest) await publish();
    await markAlive(config, { pollers: health, settingsProblem: live.problem && redact(live.problem) });
  }
  const heartbeats = repeat(heartbeat, beat, beating.signal, log);
  log.info({ runner, edge: edgeUrl }, "The runner is taking jobs");

  return {
    async stop(): Promise<void> {
      working.abort();
      await Promise.all([jobs, following]);
      replying.abort();
      await replies;
      // The last jobs' replies may not have been leased yet, and there may be no other runner to post them.
      for (let rounds = 0; rounds < LAST_REPLY_ROUNDS; rounds++) {
        const round = { runner, most: REPLIES_AT_ONCE, waitSeconds: 0 };
        const last = await edge.callOnce("leaseReplies", round, AbortSignal.timeout(3 * beat)).catch(() => []);
        if (last.length === 0) break;
        await Promise.allSettled(last.map(post));
      }
      removeFence();
      beating.abort();
      await heartbeats;
      await edge.callOnce("deregister", { runner }, AbortSignal.timeout(3 * beat)).catch(() => undefined);
      await Promise.all([edge.close(), live.close()]);
    },
  };
}
