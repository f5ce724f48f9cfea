import { LostRace } from "../../src/command-error.ts";
import { type Layout, parseLayout } from "../../src/conventions/layout.ts";
import { urlOf } from "../../src/conventions/url.ts";
import { type Branch, lastChanged } from "../../src/history/branch.ts";
import type { Commit } from "../../src/history/commit.ts";
import { formerPaths } from "../../src/history/copies.ts";
import { History } from "../../src/history/history.ts";
import { commonAncestor } from "../../src/history/merge-tracking.ts";
import { type Log, messageOf } from "../log.ts";
import { readLog } from "../svn/read-log.ts";
import { type Properties, readProperties } from "../svn/read-tree.ts";
import type { Svn } from "../svn/svn.ts";
import { ifMissing } from "../svn/svn-error.ts";
import { revisionFingerprint } from "./project.ts";
import { readSnapshot, writeSnapshot } from "./snapshot.ts";

export interface IndexSettings {
  svn: Svn;
  root: string;
  ownAccounts: readonly string[];
  snapshotFile: string;
  log: Log;
}

/** How many commits may go unsaved. A restart reads those again. */
const UNSAVED_COMMITS = 200;
/** Each range in a log costs a round trip. */
const MAX_RANGES = 20;

/** Keeps one repository's `History` in step with its server. */
export class HistoryIndex {
  readonly #settings: IndexSettings;
  readonly #projects: string[] = [];
  /** Those of them that use plain Subversion. */
  readonly #plain: string[] = [];
  /** The properties of the root and of each project's folder, which hold FCM's layout and revision keywords. */
  readonly #properties = new Map<string, Properties>();
  /** Folders whose properties must be read again before the next answer. */
  readonly #outdated = new Set<string>();
  #history: History | undefined;
  /** What `#history` was built from, besides the commits. */
  #shape = "";
  #generation = 0;
  #unsaved = 0;
  #saving: Promise<void> = Promise.resolve();
  #latest: { startedAt: number; check: Promise<History> } | undefined;
  #queued: Promise<History> | undefined;
  #rebuildNext = false;
  #revisionsRead = 0;

  constructor(settings: IndexSettings) {
    this.#settings = settings;
  }

  /** Goes up when history was rewritten, as by a restore. Whatever was cached by revision is then wrong. */
  get generation(): number {
    return this.#generation;
  }

  /** How far the latest reading of the log has got. */
  get revisionsRead(): number {
    return this.#revisionsRead;
  }

  /** The history as it was last read. It is only for prefetching. */
  get lastKnown(): History | undefined {
    return this.#history;
  }

  addProject(path: string, plain = false): void {
    if (this.#projects.includes(path)) return;
    if (plain) this.#plain.push(path);
    this.#projects.push(path);
    this.#outdated.add(path);
    if (this.#latest) this.#latest.startedAt = 0;
  }

  propertyOf(path: string, name: string): string {
    return this.#properties.get(path)?.get(name) ?? "";
  }

  /**
   * The history, with every commit made before `since`, a `performance.now()` time. A check that began before then
   * may have missed one, so those callers share the next check.
   */
  fresh(since = Number.POSITIVE_INFINITY): Promise<History> {
    if (this.#latest && this.#latest.startedAt > since) return this.#latest.check;
    this.#queued ??= Promise.allSettled([this.#latest?.check]).then(() => {
      this.#queued = undefined;
      const latest = { startedAt: performance.now(), check: this.#refresh() };
      this.#latest = latest;
      // Later callers must not share a failure.
      latest.check.catch(() => Object.assign(latest, { startedAt: 0 }));
      return latest.check;
    });
    return this.#queued;
  }

  /** Reads the whole history again. */
  rebuild(): Promise<History> {
    this.#rebuildNext = true;
    return this.fresh();
  }

  /** Reads two branches' log messages again, since people repair merge tracking by editing them. */
  async rereadSinceFork(one: Branch, other: Branch): Promise<void> {
    const fork = commonAncestor(lastChanged(one), lastChanged(other));
    // `svn log` fails on a path that has gone, so then it reads every message.
    const paths = [one, other].every(({ deleted }) => deleted === undefined) ? [one.path, other.path] : [];
    if (fork) await this.reread(fork.revision, paths);
  }

  /** Reads log messages again, from `since` on: those of `paths`, or with none, all of them. */
  async reread(since: number, paths: readonly string[] = []): Promise<void> {
    if ((await this.#compare(since, paths)) !== "paths") return;
    await this.rebuild();
    // The caller holds the old history, and must not act on it.
    throw new LostRace(
      "What the bot may read in this repository has just changed, so nothing was done. Send the command again.",
    );
  }

  /** Catches up with edited messages, authors and dates, and with what `authz` now shows or hides. */
  async audit(): Promise<void> {
    if ((await this.#compare(0, [])) !== undefined) await this.rebuild();
  }

  save(): Promise<void> {
    const commits = this.#unsaved > 0 && this.#history?.commits();
    this.#unsaved = 0;
    if (!commits) return this.#saving;
    this.#saving = this.#saving
      .then(() => writeSnapshot(this.#settings.snapshotFile, commits))
      .catch((error: unknown) => this.#settings.log.warn(`Cannot save the history index: ${messageOf(error)}`));
    return this.#saving;
  }

  /** Takes in edited messages and authors, and says what else differs from the server's log. */
  async #compare(since: number, paths: readonly string[]): Promise<"paths" | "dates" | undefined> {
    const { svn, root, ownAccounts } = this.#settings;
    const history = this.#history;
    if (!history) return undefined;
    const operands = [`${root}@${history.head}`, ...paths.map((path) => path.slice(1))];
    const options = [`--revision=${history.head}:${Math.min(since, history.head)}`];
    const uncertain: number[] = [];
    const edited: Commit[] = [];
    let redated = false;
    await readLog(svn, { operands, options, ownAccounts }, (commit) => {
      const known = history.commit(commit.revision);
      if (mayShowOtherPaths(known, commit)) uncertain.push(commit.revision);
      if (known.date !== commit.date) redated = true;
      else if (known.message !== commit.message || known.author !== commit.author) edited.push(commit);
    });
    if (await this.#showsOtherPaths(history, uncertain)) return "paths";
    for (const commit of edited) history.revise(commit);
    if (edited.length > 0) this.#unsaved = UNSAVED_COMMITS;
    if (this.#unsaved >= UNSAVED_COMMITS) void this.save();
    return redated ? "dates" : undefined;
  }

  async #showsOtherPaths(history: History, newestFirst: number[]): Promise<boolean> {
    if (newestFirst.length === 0) return false;
    const { svn, root, ownAccounts } = this.#settings;
    const options = ["--verbose"];
    const size = Math.ceil(newestFirst.length / MAX_RANGES);
    for (let start = 0; start < newestFirst.length; start += size) {
      options.push(`--revision=${newestFirst[start]}:${newestFirst[start + size - 1] ?? newestFirst.at(-1)}`);
    }
    let differs = false;
    await readLog(svn, { operands: [`${root}@${history.head}`], options, ownAccounts }, ({ revision, changes }) => {
      differs ||= JSON.stringify(changes) !== JSON.stringify(history.commit(revision).changes);
    });
    return differs;
  }

  async #refresh(): Promise<History> {
    const rebuilding = this.#rebuildNext;
    this.#rebuildNext = false;
    const saved = this.#history || rebuilding ? [] : await readSnapshot(this.#settings.snapshotFile);
    const newest = rebuilding ? undefined : (this.#history?.commit(this.#history.head) ?? saved.at(-1));
    const newer = newest && (await this.#commitsAfter(newest));
    const added = newer ?? (await this.#readFrom(0));
    const kept = newer && this.#history;
    // Without a history to extend, one is built from these.
    const all = kept ? undefined : [...(newer ? saved : []), ...added];

    await this.#readProperties(all ?? added, all !== undefined);
    const layout = parseLayout(this.propertyOf("/", "fcm:layout"));
    const shape = JSON.stringify([layout, this.#projects]);
    if (kept) for (const commit of added) kept.add(commit);
    if (!newer) this.#generation++;
    const moved = kept && this.#plain.length > 0 && formerPaths(added, this.#plain).length > 0;
    const history = kept && shape === this.#shape && !moved ? kept : this.#build(layout, all ?? kept?.commits() ?? []);
    [this.#history, this.#shape] = [history, shape];

    this.#unsaved += newer ? added.length : UNSAVED_COMMITS;
    if (this.#unsaved >= UNSAVED_COMMITS) void this.save();
    return history;
  }

  #build(layout: Layout, commits: Commit[]): History {
    if (this.#plain.length === 0) return new History(layout, this.#projects, commits);
    // A project that has been moved brings its branches along, so its earlier homes are read in its style.
    const former = formerPaths(commits, this.#plain).filter((path) => !this.#projects.includes(path));
    const plain = new Set([...this.#plain, ...former]);
    return new History(layout, this.#projects, commits, (project) => plain.has(project));
  }

  /** Gives nothing if the server no longer has `newest`, which means that it was restored or replaced. */
  async #commitsAfter(newest: Commit): Promise<Commit[] | undefined> {
    const [first, ...rest] = (await this.#readFrom(newest.revision).catch(ifMissing)) ?? [];
    if (first?.revision !== newest.revision || revisionFingerprint(first) !== revisionFingerprint(newest))
      return undefined;
    if (this.#history?.revise(first)) this.#unsaved++;
    return rest;
  }

  async #readFrom(revision: number): Promise<Commit[]> {
    const { svn, root, ownAccounts } = this.#settings;
    const commits: Commit[] = [];
    const options = ["--verbose", `--revision=${revision}:HEAD`];
    this.#revisionsRead = 0;
    // A numbered peg saves a round trip.
    await readLog(svn, { operands: [`${root}@${revision}`], options, ownAccounts }, (commit) => {
      this.#revisionsRead = commits.push(commit);
    });
    return commits;
  }

  /** Asks the server only about folders whose properties the log says may have changed. */
  async #readProperties(commits: readonly Commit[], fromScratch: boolean): Promise<void> {
    const { svn, root } = this.#settings;
    const watched = new Set(["/", ...this.#projects]);
    if (fromScratch) {
      this.#properties.clear();
      this.#outdated.clear();
    }
    for (const { changes } of commits) {
      for (const { path, properties, from, action } of changes) {
        if (watched.has(path) && (properties || from || action !== "A")) this.#outdated.add(path);
      }
    }
    await Promise.all(
      [...this.#outdated].map(async (path) => {
        const found = await readProperties(svn, { operands: [`${urlOf(root, path)}@`] }).catch(ifMissing);
        this.#properties.set(path, found?.values().next().value ?? new Map());
        this.#outdated.delete(path);
      }),
    );
  }
}

/** A server withholds a revision's message if it hides any of its paths, and its date and author if it hides all. */
function mayShowOtherPaths(known: Commit, now: Commit): boolean {
  if (known.date !== now.date) return true;
  if (now.revision === 0 || (known.message !== "" && now.message !== "")) return false;
  return [known, now].some(({ date, author, message }) => date || author || message) || known.changes.length > 0;
}
