import { hash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import type { FileChange } from "../../../src/changes/change.ts";
import { CommandError } from "../../../src/command-error.ts";
import { HEADS, parseSvnId, type SvnId } from "../../../src/conventions/git-names.ts";
import { code, line } from "../../../src/document/document.ts";
import { firstLine } from "../../../src/document/wording.ts";
import { didYouMean, nearest } from "../../../src/nearest.ts";
import type { GitSettings } from "../../config/git-settings.ts";
import type { Resources } from "../../jobs/context.ts";
import { Git } from "./git.ts";
import { remoteUrl, routeTo } from "./route.ts";

export interface GitCommit {
  commit: string;
  tree: string;
  /** The author's date, in seconds. */
  time: number;
  subject: string;
  id: SvnId | undefined;
}

/** Each branch's commit, by its ref. */
export type Heads = ReadonlyMap<string, string>;

export type RemoteSetup = Pick<Resources, "config" | "env" | "log" | "redact">;

const ACTIONS: Record<string, FileChange["action"]> = { A: "added", D: "deleted", T: "replaced" };

/** A project's Git remote, with the runner's cache of its objects. */
export class Remote {
  readonly url: string;
  /** The name of the converted trunk. */
  readonly trunk: string;
  readonly #git: Git;

  static async open(setup: RemoteSetup, settings: GitSettings, signal?: AbortSignal): Promise<Remote> {
    const { config, env, log, redact } = setup;
    const url = remoteUrl(config, settings);
    const folder = join(config.state_dir, "cache", "git");
    await mkdir(folder, { recursive: true, mode: 0o700 });
    const route = await routeTo(settings, config, env, folder);
    const gitIn = (directory: string): Git => new Git({ ...route, directory, env, signal, log, redact });
    const directory = join(folder, `${hash("sha256", url).slice(0, 16)}.git`);
    if (!existsSync(directory)) {
      // If two jobs create it at once, the second one's rename fails.
      const draft = `${directory}.${randomUUID()}`;
      await gitIn(draft).records({ args: ["init", "--quiet", "--bare", "--template="] });
      await rename(draft, directory).catch(() => rm(draft, { recursive: true }));
    }
    return new Remote(url, settings.branch, gitIn(directory));
  }

  private constructor(url: string, trunk: string, git: Git) {
    this.url = url;
    this.trunk = trunk;
    this.#git = git;
  }

  async version(): Promise<string> {
    const [first = ""] = await this.#git.records({ args: ["version"] });
    return first.replace("git version ", "");
  }

  async heads(): Promise<Heads> {
    const lines = await this.#git.records({ args: ["ls-remote", "--heads"], operands: [this.url] });
    return new Map(lines.map((each) => each.split("\t")).map(([commit = "", ref = ""]) => [ref, commit]));
  }

  /** The converted trunk's newest commit. */
  trunkIn(heads: Heads): string {
    const commit = heads.get(HEADS + this.trunk);
    if (commit !== undefined) return commit;
    const names = Array.from(heads.keys(), (ref) => ref.slice(HEADS.length));
    const likeliest = nearest(this.trunk, names) ?? names.find((name) => /^(main|master|trunk)$/.test(name));
    const cause = line`${code(this.url)} has no branch ${code(this.trunk)}.${didYouMean(likeliest)}`;
    const fix = "An administrator can push the converted trunk there, or correct the project's git.branch.";
    throw new CommandError("not-found", line`${cause} ${fix}`);
  }

  /** Brings those of the refs that exist into the cache. Each goes under a new name, so no lock is shared or left. */
  async fetch(heads: Heads, refs: readonly string[]): Promise<void> {
    const cached = new Set(await this.#git.records({ args: ["for-each-ref", "--format=%(objectname)"] }));
    const wanted = refs.filter((ref) => heads.has(ref) && !cached.has(heads.get(ref) ?? ""));
    if (wanted.length === 0) return;
    const args = ["fetch", "--quiet", "--no-tags", "--no-write-fetch-head", "--no-recurse-submodules"];
    const refspecs = wanted.map((ref) => `${ref}:refs/fetched/${randomUUID()}`);
    await this.#git.records({ args, operands: [this.url, ...refspecs] });
  }

  /** A fetched commit, then all that it descends from. */
  async log(tip: string): Promise<GitCommit[]> {
    const commits: GitCommit[] = [];
    await this.#git.stream({ args: ["log", "-z", "--topo-order", "--format=%H %T %at%n%B", tip] }, "\0", (record) => {
      const [commit = "", tree = "", time] = record.slice(0, record.indexOf("\n")).split(" ");
      const message = record.slice(record.indexOf("\n") + 1);
      commits.push({ commit, tree, time: Number(time), subject: firstLine(message), id: parseSvnId(message) });
    });
    return commits;
  }

  /** Writes objects into the cache, and gives the lines that the stream asks for. */
  import(input: AsyncIterable<string | Buffer>): Promise<string[]> {
    return this.#git.records({ args: ["fast-import", "--quiet", "--done"], input });
  }

  async changes(from: string, to: string): Promise<FileChange[]> {
    const args = ["diff-tree", "-r", "-z", "--no-renames", "--name-status", from, to];
    const fields = await this.#git.records({ args }, "\0");
    return fields.flatMap((path, index) =>
      index % 2 === 0 ? [] : { path, action: ACTIONS[fields[index - 1] ?? ""] ?? "modified" },
    );
  }

  /** Whether a branch of the remote is at a commit, or has moved on from it. */
  async holds(ref: string, commit: string): Promise<boolean> {
    const heads = await this.heads();
    const tip = heads.get(ref);
    if (tip === undefined || tip === commit) return tip === commit;
    await this.fetch(heads, [ref]);
    return (await this.#git.records({ args: ["rev-list", tip] })).includes(commit);
  }

  /** Never forced: the remote takes it only if it descends from what the ref holds. */
  async push(commit: string, ref: string): Promise<void> {
    await this.#git.records({ args: ["push", "--quiet"], operands: [this.url, `${commit}:${ref}`] });
  }

  /** Authenticates as for a push, but sends nothing. */
  async rehearsePush(): Promise<void> {
    const operands = [this.url, "refs/none/*:refs/none/*"];
    await this.#git.records({ args: ["push", "--quiet", "--dry-run"], operands });
  }
}
