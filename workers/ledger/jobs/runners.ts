import { z } from "zod";
import { type Manifest, manifestSchema } from "../../../src/jobs/manifest.ts";
import { bestOfEach, type PollerHealth } from "../../../src/jobs/poller-health.ts";
import type { Sender } from "../../../src/jobs/request.ts";
import { DAY, SECOND } from "../../../src/time.ts";
import type { Blobs } from "../storage/blobs.ts";
import type { Database } from "../storage/database.ts";

const runnerSchema = z.object({ id: z.string(), seenAt: z.number() });
export type RunnerRecord = z.infer<typeof runnerSchema>;

/** Several heartbeats. */
const SILENCE = 10 * SECOND;

/** Which runners are alive, and the newest manifest that one of them published. */
export class Runners {
  readonly #database: Database;
  readonly #blobs: Blobs;
  /** By runner. Every heartbeat brings it afresh, so it is not stored. */
  readonly #pollers = new Map<string, PollerHealth[]>();
  #manifest: Manifest | undefined;

  constructor(database: Database, blobs: Blobs) {
    this.#database = database;
    this.#blobs = blobs;
    // One in an older form is replaced as soon as a runner starts.
    this.#manifest = blobs.get(manifestSchema.optional().catch(undefined), "manifest");
  }

  get manifest(): Manifest | undefined {
    return this.#manifest;
  }

  register(runner: string, manifest: Manifest): void {
    this.#database.run("INSERT OR REPLACE INTO runners VALUES (?, ?)", runner, Date.now());
    this.#blobs.put("manifest", manifest);
    this.#manifest = manifest;
  }

  /** The Subversion user id behind an account, as far as the manifest tells. */
  personBehind({ service, id, name, doubt }: Sender): string | undefined {
    if (doubt !== undefined) return undefined;
    const accounts = [id, name].map((account) => `${service}:${account}`.toLowerCase());
    const own = ["api", "console"].includes(service);
    return this.#manifest?.people.find((person) =>
      own ? person.id === name : person.accounts.some((account) => accounts.includes(account)),
    )?.id;
  }

  /** Notes a heartbeat, and says whether that runner has registered with this ledger. */
  seen(runner: string, pollers: PollerHealth[] | undefined): boolean {
    if (pollers) this.#pollers.set(runner, pollers);
    return this.#database.exists("UPDATE runners SET seen_at = ? WHERE id = ? RETURNING 1", Date.now(), runner);
  }

  forget(runner: string): void {
    this.#database.run("DELETE FROM runners WHERE id = ?", runner);
  }

  alive(): RunnerRecord[] {
    const query = "SELECT id, seen_at AS seenAt FROM runners WHERE seen_at > ? ORDER BY id";
    return this.#database.rows(runnerSchema, query, Date.now() - SILENCE);
  }

  /** The health of each tracker's polling, according to the live runners. */
  pollers(): PollerHealth[] {
    return bestOfEach(this.alive().flatMap(({ id }) => this.#pollers.get(id) ?? []));
  }

  prune(now: number): void {
    const alive = new Set(this.alive().map(({ id }) => id));
    for (const id of this.#pollers.keys()) if (!alive.has(id)) this.#pollers.delete(id);
    this.#database.run("DELETE FROM runners WHERE seen_at < ?", now - DAY);
  }
}
