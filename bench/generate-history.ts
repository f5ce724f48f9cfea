import { DumpWriter } from "../cli/demo/dump-writer.ts";
import { createdRecord, deletedRecord, mergedRecord, projectRecord } from "../src/conventions/log-messages.ts";
import type { Location } from "../src/conventions/paths.ts";
import { DAY } from "../src/time.ts";
import { type Random, seededRandom } from "./random.ts";

export const TRUNK = "/um/trunk";
export const PEOPLE = Array.from({ length: 100 }, (_, index) => `user${index}`);
export const FILES = Array.from(
  { length: 3000 },
  (_, index) => `src/part${index % 10}/unit${index % 150}/f${index}.f90`,
);

const LINES = 100;
/** How many of the newest branches are still being worked on. */
const ACTIVE = 40;
/** The most branches that the trunk's svn:mergeinfo names. Only the larger history reaches it. */
const MERGEINFO_LINES = 700;

interface Edit {
  file: string;
  line: number;
  revision: number;
}

interface Branch {
  path: string;
  owner: string;
  created: number;
  changed: number;
  /** The trunk's revision that it is level with, and the base of its next merge either way. */
  synced: number;
  base: Location;
  edits: Edit[];
  /** How many of its edits the trunk has. */
  landed: number;
}

/** Five years of a large FCM project, as a dump for `svnadmin load`. Its merges have real contents and mergeinfo. */
export function* generateHistory(revisions: number): Generator<string> {
  const project = new Project(revisions);
  while (project.head < revisions) {
    project.step();
    yield project.dump.take();
  }
}

class Project {
  readonly dump = new DumpWriter();
  head = 0;
  readonly #random: Random = seededRandom(1);
  readonly #revisions: number;
  readonly #start = Date.now() - 5 * 365 * DAY;
  readonly #branches: Branch[] = [];
  readonly #mergeinfo = new Map<string, string>();
  /** With the revision in which each reached the trunk. */
  readonly #trunkEdits: (Edit & { arrived: number })[] = [];
  readonly #byFile = new Map<string, (Edit & { arrived: number })[]>();
  #trunkChanged = 2;

  constructor(revisions: number) {
    this.#revisions = revisions;
    this.#commit("user0", projectRecord("um"));
    this.dump.mkdir(TRUNK);
    this.#commit("user0", "Import the model");
    for (const file of FILES) this.#put(file, undefined);
  }

  step(): void {
    const roll = this.#random.below(100);
    const branch = this.#branches.length > 0 ? this.#random.pick(this.#branches.slice(-ACTIVE)) : undefined;
    if (roll < 13 || !branch) this.#create();
    else if (roll < 16) this.#delete();
    else if (roll < 22 && branch.synced < this.#trunkChanged) this.#sync(branch);
    else if (roll >= 22 && roll < 30 && branch.landed < branch.edits.length) this.#land(branch);
    else this.#edit(roll < 40 ? undefined : branch);
  }

  #create(): void {
    const owner = this.#random.pick(PEOPLE);
    const base = { path: TRUNK, revision: this.#trunkChanged };
    const path = `/um/branches/${this.#random.chance(0.85) ? "dev" : "test"}/${owner}/r${base.revision}_work${this.head}`;
    const created = this.#commit(owner, createdRecord(path, base, [this.head]));
    this.dump.copy(base, path);
    this.#branches.push({ path, owner, created, changed: created, synced: base.revision, base, edits: [], landed: 0 });
  }

  #delete(): void {
    const [branch] = this.#branches.splice(this.#random.below(this.#branches.length), 1);
    if (!branch) return;
    this.#commit(branch.owner, deletedRecord(branch.path));
    this.dump.delete(branch.path);
  }

  #edit(branch: Branch | undefined): void {
    const revision = this.#commit(branch?.owner ?? this.#random.pick(PEOPLE), `Tune the scheme, step ${this.head}`);
    const files = new Set(Array.from({ length: 1 + this.#random.below(3) }, () => this.#random.pick(FILES)));
    const edits = [...files].map((file) => ({ file, line: this.#random.below(LINES), revision }));
    if (branch) Object.assign(branch, { changed: revision, edits: [...branch.edits, ...edits] });
    else this.#addToTrunk(edits);
    for (const file of files) this.#put(file, branch);
  }

  #sync(branch: Branch): void {
    const source = { path: TRUNK, revision: this.#trunkChanged };
    const since = this.#trunkEdits.findLastIndex(({ arrived }) => arrived <= branch.synced);
    const incoming = this.#trunkEdits
      .slice(since + 1)
      .filter((edit) => !branch.edits.some(({ revision }) => revision === edit.revision));
    const changed = this.#commit(branch.owner, mergedRecord(branch.path, source, branch.base));
    Object.assign(branch, { changed, synced: source.revision, base: source });
    const others = [...this.#mergeinfo].filter(([path]) => path !== branch.path);
    this.#setMergeinfo(
      branch.path,
      [...others, [TRUNK, `${branch.created}-${source.revision}`]].filter(() => source.revision >= branch.created),
    );
    for (const file of new Set(incoming.map((edit) => edit.file))) this.#put(file, branch);
  }

  #land(branch: Branch): void {
    const source = { path: branch.path, revision: branch.changed };
    const edits = branch.edits.slice(branch.landed);
    this.#commit(this.#random.pick(PEOPLE.slice(0, 5)), mergedRecord(TRUNK, source, branch.base));
    Object.assign(branch, { base: source, landed: branch.edits.length });
    this.#addToTrunk(edits);
    this.#mergeinfo.set(branch.path, `${branch.created}-${source.revision}`);
    if (this.#mergeinfo.size > MERGEINFO_LINES) this.#mergeinfo.delete(this.#mergeinfo.keys().next().value ?? "");
    this.#setMergeinfo(TRUNK, [...this.#mergeinfo]);
    for (const file of new Set(edits.map((edit) => edit.file))) this.#put(file, undefined);
  }

  #addToTrunk(edits: Edit[]): void {
    this.#trunkChanged = this.head;
    for (const edit of edits.map((each) => ({ ...each, arrived: this.head }))) {
      this.#trunkEdits.push(edit);
      this.#byFile.set(edit.file, [...(this.#byFile.get(edit.file) ?? []), edit]);
    }
  }

  #put(file: string, branch: Branch | undefined): void {
    const lines = Array.from({ length: LINES }, (_, index) => `  call step(${index}, state%field_${index})`);
    const fromTrunk = (this.#byFile.get(file) ?? []).filter(({ arrived }) => arrived <= (branch?.synced ?? this.head));
    for (const { line, revision } of [...fromTrunk, ...(branch?.edits.filter((edit) => edit.file === file) ?? [])]) {
      lines[line] = `  call tuned(${line}, ${revision})`;
    }
    this.dump.put(`${branch?.path ?? TRUNK}/${file}`, `! ${file}\n${lines.join("\n")}\n`);
  }

  #setMergeinfo(path: string, entries: string[][]): void {
    this.dump.setProperties(path, {
      "svn:mergeinfo": entries
        .map((entry) => entry.join(":"))
        .sort()
        .join("\n"),
    });
  }

  #commit(author: string, message: string): number {
    this.head = this.dump.commit(author, this.#start + (this.head / this.#revisions) * 5 * 365 * DAY, message);
    return this.head;
  }
}
