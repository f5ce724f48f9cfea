import { Hono } from "hono";
import { errorCodeSchema } from "../../src/command-error.ts";
import type { PollerHealth } from "../../src/jobs/poller-health.ts";
import { replyVerdictSchema } from "../../src/jobs/runner-protocol.ts";
import { SECOND } from "../../src/time.ts";
import { type Env, type HonoEnv, ledgerOf } from "../http/env.ts";
import { isOutsideJurisdiction } from "../http/locate-ledger.ts";
import { bearerToken } from "../http/secrets.ts";
import type { CheckStatistics } from "../ledger/checks/checks.ts";
import { type CounterName, LATENCY_BUCKETS, type Statistics } from "../ledger/jobs/counters.ts";
import type { QueueStatistics } from "../ledger/landing/merge-queue.ts";

/** A sample's suffix and labels, and its value. */
type Sample = [rest: string, value: number];

export const metricsRoutes = new Hono<HonoEnv>().get("/", bearerToken("FCM_BOT_API_TOKEN"), async (c) => {
  const ledger = ledgerOf(c.env);
  const statistics = await ledger.statistics();
  const parts = [
    renderMetrics(statistics),
    pollerMetrics(statistics.pollers),
    checkMetrics(await ledger.checkStatistics()),
    landingMetrics(await ledger.queueStatistics()),
    await ledgerMetrics(c.env),
  ];
  return c.text(parts.join(""), 200, { "content-type": "text/plain; version=0.0.4; charset=utf-8" });
});

/** Prometheus's text format. Every series is there from the start, so that its first increase is seen. */
function renderMetrics({ backlog, counters, runners }: Statistics & { runners: number }): string {
  const total = (name: CounterName, counts: (label: string) => boolean = () => true): number =>
    counters.reduce((sum, counter) => sum + (counter.name === name && counts(counter.label) ? counter.value : 0), 0);
  const split = (name: CounterName, key: string, labels: readonly string[]): Sample[] =>
    labels.map((label) => [`{${key}="${label}"}`, total(name, (each) => each === label)]);
  const verdicts = replyVerdictSchema.options;

  return [
    family("gauge", "queue_depth", "Commands that wait for a runner.", backlog.queued),
    family("gauge", "queue_age_seconds", "How long the oldest of them has waited.", age(backlog.oldestJobAt)),
    family("gauge", "jobs_running", "Commands that a runner holds.", backlog.running),
    family("gauge", "runners_alive", "Runners with a recent heartbeat.", runners),
    family("gauge", "replies_waiting", "Replies that have not been posted.", backlog.replies),
    family("gauge", "reply_age_seconds", "How long the oldest of them has waited.", age(backlog.oldestReplyAt)),
    family("counter", "jobs_total", "Commands that have ended, well or not.", total("jobs")),
    family("counter", "job_failures_total", "Commands that failed.", split("jobs", "code", errorCodeSchema.options)),
    family("counter", "leases_lapsed_total", "Times that a runner lost a command.", total("lapses")),
    family("counter", "reply_tries_total", "Tries at posting a reply.", split("replies", "verdict", verdicts)),
    family(
      "counter",
      "check_verdicts_total",
      "Runs that ended.",
      split("verdicts", "state", ["passed", "failed", "error"]),
    ),
    family("histogram", "job_latency_seconds", "From storing a command to storing its answer.", [
      ...LATENCY_BUCKETS.map(
        (bound): Sample => [`_bucket{le="${bound}"}`, total("latency", (label) => Number(label) <= bound)],
      ),
      ['_bucket{le="+Inf"}', total("latency")],
      ["_sum", total("latencySum")],
      ["_count", total("latency")],
    ]),
  ].join("");
}

function pollerMetrics(pollers: PollerHealth[]): string {
  const times = pollers.map(
    ({ name, lastSuccessAt = 0 }): Sample => [labelled("poller", name), lastSuccessAt / SECOND],
  );
  const failing = pollers.map(({ name, deaf }): Sample => [labelled("poller", name), Number(deaf)]);
  if (pollers.length === 0) return "";
  return [
    family("gauge", "poller_last_success_timestamp_seconds", "When a tracker was last read, or 0 if never.", times),
    family("gauge", "poller_deaf", "1 if commands in a tracker go unseen.", failing),
  ].join("");
}

function checkMetrics(checks: CheckStatistics[]): string {
  const each = (read: (check: CheckStatistics) => number): Sample[] =>
    checks.map((check) => [labelled("check", check.name), read(check)]);
  if (checks.length === 0) return "";
  return [
    family(
      "gauge",
      "checkers_alive",
      "Checkers with a recent call.",
      each(({ checkers }) => checkers),
    ),
    family(
      "gauge",
      "checks_waiting",
      "Runs that wait for a checker.",
      each(({ waiting }) => waiting),
    ),
    family(
      "gauge",
      "check_age_seconds",
      "How long the oldest of them has waited.",
      each(({ oldestWaitingAt }) => age(oldestWaitingAt)),
    ),
    family(
      "gauge",
      "checks_running",
      "Runs that have begun, and have no verdict.",
      each(({ running }) => running),
    ),
  ].join("");
}

function labelled(key: string, value: string): string {
  return `{${key}="${value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"}`;
}

function landingMetrics({ entries, unapproved, freezes }: QueueStatistics): string {
  return [
    family("gauge", "landings_queued", "Changes that wait to land.", entries),
    family("gauge", "landings_unapproved", "Those of them that are on hold for an approval.", unapproved),
    family("gauge", "branches_frozen", "Branches that are frozen.", freezes),
  ].join("");
}

function age(time: number | null): number {
  return time === null ? 0 : (Date.now() - time) / SECOND;
}

async function ledgerMetrics(env: Env): Promise<string> {
  const { bytes, limitBytes } = await ledgerOf(env).size();
  const outside = Number(await isOutsideJurisdiction(env));
  const refused = Number(await (await ledgerOf(env).console()).settingsRefused());
  return [
    family(
      "gauge",
      "settings_refused",
      "1 while a change to the settings cannot be used, and the old ones hold.",
      refused,
    ),
    family("gauge", "ledger_bytes", "The size of the ledger.", bytes),
    family("gauge", "ledger_limit_bytes", "The size from which new commands are refused.", limitBytes),
    family("gauge", "ledger_outside_jurisdiction", "1 if the ledger has yet to be moved to its jurisdiction.", outside),
  ].join("");
}

function family(type: "gauge" | "counter" | "histogram", suffix: string, help: string, of: number | Sample[]): string {
  const name = `fcm_bot_${suffix}`;
  const samples = typeof of === "number" ? [["", of]] : of;
  const lines = samples.map(([rest, value]) => `${name}${rest} ${value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join("")}`;
}
