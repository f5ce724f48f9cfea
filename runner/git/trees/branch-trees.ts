import { hash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readdir, rename, rm, stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import {
  formatLocation,
  isWithin,
  type Location,
  parentOf,
  relativeTo,
  segmentsOf,
} from "../../../src/conventions/paths.ts";
import { type Branch, type BranchAt, lastChanged, locationOf, revisionsBetween } from "../../../src/history/branch.ts";
import { DAY } from "../../../src/time.ts";
import { type Project, revisionFingerprint } from "../../repositories/project.ts";
import { applyDelta } from "./apply-delta.ts";
import { ByteFile } from "./byte-file.ts";
import { type DumpNode, readDump } from "./read-dump.ts";
import { type Entry, emptyEntry, emptyFolder, entryAt, type Folder, TreeDraft, withProperties } from "./tree.ts";

/** A dump visits every revision of the repository in its range. Past so many idle ones, a new process is quicker. */
const MAX_GAP = 500;

/** What branches held at their revisions. Names are kept in memory, and every version of every file in `texts`. */
export class BranchTrees implements Disposable {
  readonly texts: ByteFile;
  readonly #project: Project;
  readonly #folder: string;
  /** By location, at the revisions that changed it. */
  readonly #trees = new Map<string, Folder>();

  static async open(project: Project, stateDir: string): Promise<BranchTrees> {
    const folder = join(stateDir, "cache", "dumps");
    await mkdir(folder, { recursive: true, mode: 0o700 });
    return new BranchTrees(project, folder);
  }

  private constructor(project: Project, folder: string) {
    this.texts = ByteFile.scratch(join(folder, randomUUID()));
    this.#project = project;
    this.#folder = folder;
  }

  /** Ask for the newest first: the revisions that lead up to it come in the same dump. */
  async at({ branch, revision }: BranchAt): Promise<Folder> {
    const wanted = lastChanged(branch, revision);
    const known = this.#known(wanted);
    if (known) return known;
    const revisions = revisionsBetween(branch, 0, revision);
    const unread = revisions.findIndex((each) => this.#known({ branch, revision: each }));
    if (branch.kind === "trunk" && (unread < 0 || unread > MAX_GAP)) return this.#whole(locationOf(wanted));

    const start = revisions[unread] ?? branch.created;
    let tree = this.#known({ branch, revision: start }) ?? (await this.#atCreation(branch));
    for (const run of runsOf(revisionsBetween(branch, start, revision).reverse())) {
      tree = await this.#replay(tree, { path: branch.path, ...run });
    }
    return tree;
  }

  [Symbol.dispose](): void {
    this.texts[Symbol.dispose]();
  }

  #known({ branch, revision }: BranchAt): Folder | undefined {
    return this.#trees.get(formatLocation(locationOf(lastChanged(branch, revision))));
  }

  /** A copy that also changed something, as one from a working copy can, is read whole. */
  async #atCreation({ path, created, parent }: Branch): Promise<Folder> {
    const edited = this.#project.history
      .commit(created)
      .changes.some((change) => (change.path === path ? change.properties : isWithin(change.path, path)));
    if (edited || !parent) return this.#whole({ path, revision: created });
    const tree = await this.at(parent);
    this.#trees.set(formatLocation({ path, revision: created }), tree);
    return tree;
  }

  async #whole({ path, revision }: Location): Promise<Folder> {
    const key = formatLocation({ path, revision });
    const tree = this.#trees.get(key) ?? (await this.#replay(emptyFolder(), { path, upTo: revision }));
    this.#trees.set(key, tree);
    return tree;
  }

  async #replay(start: Folder, query: DumpQuery): Promise<Folder> {
    using dump = await fetchDump(this.#project, this.#folder, query);
    let [draft, revision] = [new TreeDraft(start), 0];
    const keep = (): unknown => revision && this.#trees.set(formatLocation({ path: query.path, revision }), draft.top);
    for (const node of readDump(dump)) {
      if (!isWithin(node.path, query.path)) continue;
      if (node.revision !== revision) {
        keep();
        [draft, revision] = [new TreeDraft(draft.top), node.revision];
      }
      const path = segmentsOf(relativeTo(node.path, query.path));
      draft.put(path, node.action === "delete" ? undefined : await this.#changed(entryAt(draft.top, path), node, dump));
    }
    keep();
    this.#fillIn(start, query);
    return draft.top;
  }

  /** A revision can be in a branch's log and change nothing, and then the dump has no node for it. */
  #fillIn(start: Folder, { path, from, upTo }: DumpQuery): void {
    const branch = this.#project.history.branchAt(path, upTo);
    if (!branch || from === undefined) return;
    let tree = start;
    for (const revision of revisionsBetween(branch, from - 1, upTo).reverse()) {
      tree = this.#known({ branch, revision }) ?? tree;
      this.#trees.set(formatLocation({ path, revision }), tree);
    }
  }

  async #changed(current: Entry | undefined, node: DumpNode, dump: ByteFile): Promise<Entry> {
    const { action, from, folder, properties, delta } = node;
    const before = action === "change" ? current : from ? await this.#copied(from) : emptyEntry(folder);
    if (!before) throw new Error(`r${node.revision} changes or copies a path that the dumps never made.`);
    const entry = withProperties(before, properties);
    if (entry.kind === "folder" || !delta) return entry;
    return { ...entry, text: await applyDelta(dump, delta, this.texts, entry.text) };
  }

  async #copied({ path, revision }: Location): Promise<Entry | undefined> {
    const branch = this.#project.history.branchAt(path, revision);
    const top = branch ? locationOf(lastChanged(branch, revision)) : { path: parentOf(path), revision };
    return entryAt(await this.#whole(top), segmentsOf(relativeTo(path, top.path)));
  }
}

function runsOf(ascending: readonly number[]): { from: number; upTo: number }[] {
  const runs: { from: number; upTo: number }[] = [];
  for (const revision of ascending) {
    const last = runs.at(-1);
    if (last && revision - last.upTo <= MAX_GAP) last.upTo = revision;
    else runs.push({ from: revision, upTo: revision });
  }
  return runs;
}

const KEPT_UNUSED = 3 * DAY;

export interface DumpQuery {
  path: string;
  /** The first revision whose changes are wanted. Without it, the dump holds the whole tree at `upTo`. */
  from?: number;
  upTo: number;
}

/** Opens a dump of one folder, from the cache in `folder` if it is there. */
async function fetchDump({ repository, history }: Project, folder: string, query: DumpQuery): Promise<ByteFile> {
  const { path, from, upTo } = query;
  const url = repository.url(path);
  const range = from === undefined ? [`--revision=${upTo}`] : [`--revision=${from}:${upTo}`, "--incremental"];
  // A restored repository can reuse a number, but not a date.
  const key = JSON.stringify([repository.ownAccounts, url, range, revisionFingerprint(history.commit(upTo))]);
  const file = join(folder, hash("sha256", key).slice(0, 32));
  if (existsSync(file)) {
    await utimes(file, new Date(), new Date());
    return new ByteFile(file, "r");
  }

  await pruneDumps(folder);
  const draft = `${file}.${randomUUID()}`;
  try {
    using dump = new ByteFile(draft, "wx+");
    const call = { args: ["dump", "--quiet", ...range], operands: [url] };
    await repository.svn.stream(call, (chunk) => dump.append(chunk), "svnrdump");
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
  return new ByteFile(file, "r");
}

async function pruneDumps(folder: string): Promise<void> {
  for (const name of await readdir(folder)) {
    const used = (await stat(join(folder, name)).catch(() => undefined))?.mtimeMs ?? Date.now();
    if (used < Date.now() - KEPT_UNUSED) await rm(join(folder, name), { force: true });
  }
}
