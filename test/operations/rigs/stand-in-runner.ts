import { configureBot, SECRETS } from "../../support/bot.ts";
import { type Sandbox, until } from "../../support/sandbox.ts";

export const MANIFEST = { projects: ["um"], defaultRole: "none", people: [], reports: [] };

export const said = (text: string) => [{ kind: "paragraph", line: [text] }];

/** Speaks the runner's protocol by hand, so that a test decides what is sent and when. It sends no heartbeats. */
export function standInRunner(edge: string, runner = "stand-in") {
  async function call(name: string, input: object = {}, signal?: AbortSignal) {
    const response = await fetch(`${edge}/runner/${name}`, {
      method: "POST",
      headers: { authorization: `Bearer ${SECRETS.FCM_BOT_RUNNER_TOKEN}` },
      body: JSON.stringify({ runner, ...input }),
      signal,
    });
    if (!response.ok) throw new Error(`${name} got ${response.status}: ${await response.text()}`);
    return response.json();
  }
  const poll = (name: string, waitSeconds = 0) => call(name, { most: 100, waitSeconds });
  const lease = () => poll("leaseJobs");
  const complete = ({ lease }: { lease: string }, completion: object = {}) =>
    call("completeJob", { lease, completion: { answer: { document: [] }, projects: [], replies: [], ...completion } });
  return {
    call,
    lease,
    /** Polls until there is something to lease. */
    awaitLeases: (name: "leaseJobs" | "leaseReplies") =>
      until(name, () => poll(name, 30).then((leases) => leases.length > 0 && leases)),
    complete,
    /** Hands in a comment, as a poller would. */
    comment(key: string, lines: string[], fields: object = {}) {
      const origin = { sender: { service: "trac", name: "alice" }, conversation: key, replyTo: [], ...fields };
      return call("submit", { submissions: [{ key, ...origin, commands: lines.map((line) => ({ line })) }] });
    },
  };
}

/** A change that writes one path. */
export function changeTo(path: string) {
  const basis = { project: "um", asOf: 1, asOfDate: 1, message: "", record: "", changes: [] };
  return { ...basis, kind: "branch-delete", branches: [path], safe: false, pruning: false };
}

export function pendingChange(id: string, conversation: string, change: object = changeTo("/um/x")) {
  return { id, conversation, requester: "alice", job: "j", comment: "c", expiresAt: Date.now() + 3_600_000, change };
}

/** A real edge, with a stand-in for its runner. Its leases outlast any test, unless it asks for shorter ones. */
export async function startBareEdge(sandbox: Sandbox, leaseSeconds = 30) {
  const projects = { um: { url: "file:///nowhere" } };
  const bot = await configureBot(sandbox, { projects }, { FCM_BOT_LEASE_SECONDS: String(leaseSeconds) });
  const job = async (id: string) => (await bot.api(`/api/jobs/${id}`)).json();
  return { ...bot, ...standInRunner(bot.url), job, process: await bot.start("edge") };
}
