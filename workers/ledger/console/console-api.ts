import { RpcTarget } from "cloudflare:workers";
import {
  type JobBoard,
  type JobDetail,
  type JobFilter,
  type JobSummary,
  type PendingSummary,
  type Session,
  stageOf,
} from "../../../src/console/protocol.ts";
import type { IssuedCode } from "../../../src/console/sign-in-code.ts";
import { hasEnded } from "../../../src/jobs/job.ts";
import { roleIn } from "../../../src/roles.ts";
import { SECOND } from "../../../src/time.ts";
import type { Conversations } from "../jobs/conversations.ts";
import type { JobRecord, JobRecords } from "../jobs/job-records.ts";
import type { Outbox } from "../jobs/outbox.ts";
import type { Runners } from "../jobs/runners.ts";
import type { Wakeups } from "../jobs/wakeups.ts";
import type { Credentials } from "./credentials.ts";
import { conversationOf, findViewer, mayRead, maySee, summariseJob, summarisePending, type Viewer } from "./viewer.ts";

interface Stores {
  records: JobRecords;
  conversations: Conversations;
  outbox: Outbox;
  runners: Runners;
  credentials: Credentials;
  wakeups: Wakeups;
}

const MAX_WAIT = 20 * SECOND;
const JOBS_PER_PAGE = 50;
/** Bounds a search that finds little. The next page carries on from where it stopped. */
const READS_PER_PAGE = 40;
const JOBS_IN_TRANSCRIPT = 10;
const PENDING_SHOWN = 20;

/** The part of the ledger that the console uses. The routes call it over RPC, so every method is async. */
export class ConsoleApi extends RpcTarget {
  readonly #stores: Stores;

  constructor(stores: Stores) {
    super();
    this.#stores = stores;
  }

  async publicUrl(): Promise<string | undefined> {
    return this.#stores.runners.manifest?.publicUrl;
  }

  async settingsRefused(): Promise<boolean> {
    return this.#stores.runners.manifest?.settingsRefused ?? false;
  }

  /** A sign-in token, for a configured person who may read something. */
  async issueLogin(person: string): Promise<string | undefined> {
    const { runners, credentials } = this.#stores;
    return findViewer(runners.manifest, person) && credentials.issue("login", person);
  }

  /** Trades a sign-in token for a session's. */
  async signIn(token: string): Promise<string | undefined> {
    const { runners, credentials } = this.#stores;
    const viewer = findViewer(runners.manifest, await credentials.spend("login", token));
    return viewer && credentials.issue("session", viewer.id);
  }

  issueCode(): Promise<IssuedCode> {
    return this.#stores.credentials.codes.issue();
  }

  /** Trades a code's token for a session's, once someone has posted the code. */
  async collectCode(token: string): Promise<{ session: string } | "waiting" | "expired"> {
    const { runners, credentials } = this.#stores;
    const found = await credentials.codes.collect(token);
    if (typeof found === "string") return found;
    const viewer = findViewer(runners.manifest, found.person);
    return viewer ? { session: await credentials.issue("session", viewer.id) } : "expired";
  }

  async signOut(token: string): Promise<void> {
    await this.#stores.credentials.spend("session", token);
  }

  async viewerBehind(token: string): Promise<Viewer | undefined> {
    const { runners, credentials } = this.#stores;
    return findViewer(runners.manifest, await credentials.holder("session", token));
  }

  async session(viewer: Viewer): Promise<Session> {
    const readable = viewer.projects.filter((name) => mayRead(viewer, name));
    const { project, branch } = this.#stores.conversations.state(conversationOf(viewer));
    return {
      person: viewer.id,
      projects: readable.map((name) => ({ name, role: roleIn(viewer, name) })),
      conversation: project !== undefined && readable.includes(project) ? { project, branch } : {},
    };
  }

  /** A job that the viewer may see. With `seen`, it first waits a while for the job to move on from that stage. */
  async job(viewer: Viewer, id: string, seen?: string): Promise<JobDetail | undefined> {
    const { records, wakeups } = this.#stores;
    const deadline = Date.now() + MAX_WAIT;
    for (let record = records.find(id); record && maySee(viewer, record); record = records.find(id)) {
      if (hasEnded(record) || stageOf(record) !== seen || Date.now() >= deadline) return this.#detail(record);
      await wakeups.sleep(id, deadline - Date.now());
    }
    return undefined;
  }

  async board(viewer: Viewer, { before, ...filter }: JobFilter): Promise<JobBoard> {
    const { records, runners } = this.#stores;
    const found: JobRecord[] = [];
    let older: number | undefined = before ?? Number.MAX_SAFE_INTEGER;
    for (let read = 0; older !== undefined && found.length < JOBS_PER_PAGE && read < READS_PER_PAGE; read++) {
      const batch = records.page(older, JOBS_PER_PAGE);
      found.push(...batch.filter((job) => maySee(viewer, job) && matches(job, filter)));
      older = batch[JOBS_PER_PAGE - 1]?.sequence;
    }
    return {
      jobs: found.map(summariseJob),
      older,
      queued: records.countWith("queued"),
      running: records.countWith("running"),
      runners: runners.alive(),
      settingsRefused: await this.settingsRefused(),
      pollers: runners
        .pollers()
        .flatMap(({ projects = viewer.projects, ...health }) =>
          projects.some((project) => mayRead(viewer, project)) ? [health] : [],
        ),
    };
  }

  /** The viewer's latest commands in the console, newest first. */
  async transcript(viewer: Viewer): Promise<JobSummary[]> {
    const latest = this.#stores.records.latestIn(conversationOf(viewer), JOBS_IN_TRANSCRIPT);
    return latest.filter((record) => maySee(viewer, record)).map(summariseJob);
  }

  /** The viewer's own pending change, then the newest that they may read in other conversations. */
  async pendingChanges(viewer: Viewer): Promise<PendingSummary[]> {
    const { conversations, records } = this.#stores;
    const own = conversations.pendingIn(conversationOf(viewer))?.id ?? "";
    return new Set([own, ...conversations.pendingIds(Date.now())])
      .values()
      .flatMap((id) => [this.#livePending(id)].filter((pending) => pending !== undefined))
      .filter(({ project, job }) =>
        [project, ...(records.find(job)?.projects ?? [])].every((each) => mayRead(viewer, each)),
      )
      .take(PENDING_SHOWN)
      .toArray();
  }

  #detail(record: JobRecord): JobDetail {
    const { records, outbox, runners } = this.#stores;
    const answer = records.answer(record.id);
    const pendingId = answer?.result?.confirm;
    return {
      ...summariseJob(record),
      answer,
      pending: typeof pendingId === "string" ? this.#livePending(pendingId) : undefined,
      deliveries: outbox.deliveriesOf(record.id),
      runnerAlive: runners.alive().length > 0,
    };
  }

  #livePending(id: string): PendingSummary | undefined {
    const pending = this.#stores.conversations.pending(id);
    if (!pending || pending.expiresAt <= Date.now()) return undefined;
    return summarisePending(pending, this.#stores.records.find(pending.job));
  }
}

function matches(record: JobRecord, { status = record.status, search = "" }: JobFilter): boolean {
  if (record.status !== status) return false;
  const { line, asker, conversation } = summariseJob(record);
  return `${line}\n${asker}\n${conversation}`.toLowerCase().includes(search.toLowerCase());
}
