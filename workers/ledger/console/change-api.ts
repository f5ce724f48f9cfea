import { RpcTarget } from "cloudflare:workers";
import type { ChangeVersions, EndedVersion, QueueBoard, Queued } from "../../../src/console/change-versions.ts";
import type { PendingSummary } from "../../../src/console/protocol.ts";
import { type ListedEntry, subscriberOf } from "../../../src/landing/queue.ts";
import { MINUTE } from "../../../src/time.ts";
import type { Checks } from "../checks/checks.ts";
import type { Conversations } from "../jobs/conversations.ts";
import type { JobRecords } from "../jobs/job-records.ts";
import type { Entries } from "../landing/entries.ts";
import type { Freezes } from "../landing/freezes.ts";
import type { ChangeHistory, StoredVersion } from "./change-history.ts";
import { mayRead, maySee, summarisePending, type Viewer } from "./viewer.ts";

interface Stores {
  records: JobRecords;
  conversations: Conversations;
  changeHistory: ChangeHistory;
  entries: Entries;
  freezes: Freezes;
  checks: Checks;
}

const VERSIONS_SHOWN = 50;
const LANDINGS_SHOWN = 20;

/** What the console's change page and queue page follow. None of it needs a runner. */
export class ChangeApi extends RpcTarget {
  readonly #stores: Stores;

  constructor(stores: Stores) {
    super();
    this.#stores = stores;
  }

  async trail(viewer: Viewer, id: string): Promise<ChangeVersions | undefined> {
    const { changeHistory, records } = this.#stores;
    const lineage = changeHistory.lineageOf(id);
    const ended = changeHistory.of(lineage, VERSIONS_SHOWN);
    const live = this.#live(viewer, ended[0]?.successor ?? id);
    const shown = visible(viewer, ended);
    const project = (live?.change ?? ended[0]?.change)?.project;
    if (project === undefined || (live && !live.change) || shown.length < ended.length) return undefined;
    // Nothing tells the ledger of a commit made with `svn`, so the stamp also moves each minute.
    const minute = Date.now() - (Date.now() % MINUTE);
    return { lineage, fates: shown, pending: live?.change, stamp: records.lastEndIn(project, minute) ?? minute };
  }

  async board(viewer: Viewer, project: string): Promise<QueueBoard | undefined> {
    if (!viewer.projects.includes(project) || !mayRead(viewer, project)) return undefined;
    const { entries, freezes, changeHistory } = this.#stores;
    const byTarget = Map.groupBy(entries.list(project), ({ target }) => target.path);
    const own = freezes.all().filter((freeze) => freeze.project === project);
    const frozen = new Map(own.map(({ path, person, since }) => [path, { person, since }]));
    return {
      queues: [...new Set([...byTarget.keys(), ...frozen.keys()])].map((path) => ({
        path,
        freeze: frozen.get(path),
        entries: (byTarget.get(path) ?? []).map((entry) => this.#queued(viewer, entry)),
      })),
      landed: visible(viewer, changeHistory.landedIn(project, LANDINGS_SHOWN)),
    };
  }

  #queued(viewer: Viewer, { id, person, needs, state, job }: ListedEntry): Queued {
    const { records, checks } = this.#stores;
    const change = this.#live(viewer, id)?.change;
    if (!change) return { id, person, needs, state, runs: [] };
    const candidate = checks.subscribers.find(subscriberOf(id))?.candidate;
    const runs = candidate === undefined ? [] : checks.read(candidate);
    const step = needs === "approval" || needs === "retry" ? records.lastStepAfter(job) : undefined;
    return {
      ...{ id, person, needs, state, change },
      runs: runs.map(({ id, name, state, checkerAlive }) => ({ id, name, state, checkerAlive })),
      said: step && maySee(viewer, step) ? records.answer(step.id)?.document : undefined,
    };
  }

  /** Nothing, unless it is pending. It has no `change` if the viewer may not see it. */
  #live(viewer: Viewer, id: string): { change?: PendingSummary } | undefined {
    const pending = this.#stores.conversations.pending(id);
    if (!pending || pending.expiresAt <= Date.now()) return undefined;
    const preview = this.#stores.records.find(pending.job);
    const projects = [pending.change.project, ...(preview?.projects ?? [])];
    return projects.every((each) => mayRead(viewer, each)) ? { change: summarisePending(pending, preview) } : {};
  }
}

function visible(viewer: Viewer, versions: StoredVersion[]): EndedVersion[] {
  return versions.flatMap(({ projects, ...version }) =>
    projects.every((each) => mayRead(viewer, each)) ? version : [],
  );
}
