import { hash } from "node:crypto";
import { setMaxListeners } from "node:events";
import { mkdir, rm } from "node:fs/promises";
import { userInfo } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isWithin, joinPath, segmentsOf } from "../../src/conventions/paths.ts";
import { parseRevisionProperty } from "../../src/conventions/revision-keywords.ts";
import { parseSvnUrl, type SvnUrl, urlOf } from "../../src/conventions/url.ts";
import { count } from "../../src/document/wording.ts";
import type { History } from "../../src/history/history.ts";
import { MINUTE, SECOND } from "../../src/time.ts";
import { type Config, ConfigError } from "../config/load-config.ts";
import { type Log, messageOf } from "../log.ts";
import { LoginGuard } from "../network/login-guard.ts";
import { checkVersion } from "../svn/check-version.ts";
import { type Info, readInfo } from "../svn/read-tree.ts";
import type { Svn } from "../svn/svn.ts";
import { ifMissing, SvnLoginRefused } from "../svn/svn-error.ts";
import type { HistoryIndex } from "./history-index.ts";
import { makeProcessDir } from "./process-dir.ts";
import type { ConfiguredProject, Project } from "./project.ts";
import { Repository } from "./repository.ts";
import { svnFor } from "./svn-for.ts";

/** A `performance.now()` time. A history that is fresh as of then holds every commit made before it. */
export type Freshness = number | "last read";

interface ProjectLocation {
  repository: Repository;
  path: string;
}

/** Every configured project, and the repositories that they live in. */
export class Site {
  readonly projects: readonly ConfiguredProject[];
  readonly #config: Config;
  readonly #env: NodeJS.ProcessEnv;
  readonly #log: Log;
  readonly #processDir: string;
  readonly #closing = new AbortController();
  /** By project name. */
  readonly #locations = new Map<string, Promise<ProjectLocation>>();
  /** By project name, since one repository on a server may refuse an account that another takes. */
  readonly #guards = new Map<string, LoginGuard>();
  /** By account and root URL. */
  readonly #repositories = new Map<string, Repository>();

  static async open(config: Config, env: NodeJS.ProcessEnv, log: Log): Promise<Site> {
    await checkVersion(env);
    await mkdir(join(config.state_dir, "cache", "history"), { recursive: true, mode: 0o700 });
    return new Site(config, env, log, await makeProcessDir(join(config.state_dir, "cache", "work")));
  }

  private constructor(config: Config, env: NodeJS.ProcessEnv, log: Log, processDir: string) {
    this.#config = config;
    this.#env = env;
    this.#log = log;
    this.#processDir = processDir;
    setMaxListeners(0, this.#closing.signal);
    this.projects = Object.entries(config.projects).map(([name, settings]) => {
      const url = parseSvnUrl(settings.url);
      if (!url) throw new ConfigError(config.file, `projects.${name}.url`, "is not a Subversion URL");
      return { name, url, settings, setAuthor: settings.set_author ?? config.svn.set_author ?? config.set_author };
    });
  }

  find(name: string): ConfiguredProject | undefined {
    return this.projects.find((project) => project.name.toLowerCase() === name.toLowerCase());
  }

  /** The innermost project that holds a URL. */
  projectAt({ server, path }: SvnUrl): ConfiguredProject | undefined {
    const holders = this.projects.filter(({ url }) => url.server === server && isWithin(path, url.path));
    return holders.sort((a, b) => b.url.path.length - a.url.path.length)[0];
  }

  async load(configured: ConfiguredProject, since?: Freshness, progress?: (text: string) => void): Promise<Project> {
    const { repository, path } = await this.locate(configured);
    const history =
      since === "last read" ? repository.index.lastKnown : await freshHistory(repository.index, since, progress);
    if (!history) throw new Error("The history has not been read yet.");
    const { locations, revisions } = this.#config.siteKeywords;
    const aliases = revisions.keys().filter((name) => {
      const url = parseSvnUrl(locations.get(name) ?? "");
      return name === configured.name.toLowerCase() || (url && this.projectAt(url) === configured);
    });
    const keywords = new Map([
      ...parseRevisionProperty(repository.index.propertyOf(path, "fcm:revision")),
      ...aliases.flatMap((name) => revisions.get(name) ?? []),
      ...Object.entries(configured.settings.revisions).map(
        ([name, revision]) => [name.toLowerCase(), revision] as const,
      ),
    ]);
    return { ...configured, path, repository, history, keywords };
  }

  /** Finds a project's repository, asking the server only the first time that it answers. */
  locate(project: ConfiguredProject): Promise<ProjectLocation> {
    const location = this.#locations.get(project.name) ?? this.#askServer(project);
    this.#locations.set(project.name, location);
    location.catch(() => this.#locations.delete(project.name));
    return location;
  }

  /** Builds each index before anyone asks. */
  async warmUp(): Promise<void> {
    await Promise.allSettled(this.projects.map((project) => this.locate(project)));
    await Promise.all(this.projects.map((project) => this.#inBackground(project.name, () => this.load(project))));
  }

  async sweep(): Promise<void> {
    for (const repository of this.#repositories.values())
      await this.#inBackground(repository.root, () => repository.sweep());
  }

  /** Sweeps every minute, or as seldom as every ten where that would keep the server busy for over 1% of the time. */
  async keepSweeping(signal: AbortSignal): Promise<void> {
    for (let wait = MINUTE; await sleep(wait, true, { signal }).catch(() => false); ) {
      const startedAt = performance.now();
      await this.sweep();
      wait = Math.min(Math.max(MINUTE, 100 * (performance.now() - startedAt)), 10 * MINUTE);
    }
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.all(
      this.#repositories.values().flatMap(({ index, workingCopies }) => [index.save(), workingCopies.drain()]),
    );
    await rm(this.#processDir, { recursive: true, force: true, maxRetries: 3 });
  }

  async #inBackground(subject: string, work: () => Promise<unknown>): Promise<void> {
    await work().catch((error: unknown) => {
      if (!this.#closing.signal.aborted) this.#log.warn(`Cannot read ${subject}: ${messageOf(error)}`);
    });
  }

  async #askServer({ name: project, settings, url }: ConfiguredProject): Promise<ProjectLocation> {
    const guard = this.#guards.get(project) ?? new LoginGuard(SvnLoginRefused.read);
    this.#guards.set(project, guard);
    const { svn, username, password } = svnFor(settings, {
      config: this.#config,
      env: this.#env,
      log: this.#log,
      scratchDir: this.#processDir,
      signal: this.#closing.signal,
      guard,
    });

    const [origin = ""] = /^[^/]+\/\/[^/]*/.exec(settings.url) ?? [];
    const { root, uuid, path } = await nearestExisting(svn, origin, segmentsOf(url.path));
    const key = `${username} ${root}`;
    const name = hash("sha256", `${key} ${uuid}`).slice(0, 16);
    const repository =
      this.#repositories.get(key) ??
      new Repository({
        svn,
        root,
        uuid,
        ownAccounts: accountsUsed(origin, username, password),
        snapshotFile: join(this.#config.state_dir, "cache", "history", `${name}.v1.gz`),
        workingCopyDir: join(this.#processDir, name),
        log: this.#log,
      });
    this.#repositories.set(key, repository);
    repository.index.addProject(path, settings.style === "svn");
    return { repository, path };
  }
}

/** A first reading can take minutes, so it says how far it has got. */
async function freshHistory(index: HistoryIndex, since?: number, progress?: (text: string) => void): Promise<History> {
  let reported = false;
  const timer = setInterval(() => {
    reported = true;
    const read = index.revisionsRead;
    progress?.(read > 0 ? `Reading the history: ${count(read, "revision")} so far` : "Waiting for Subversion");
  }, SECOND);
  try {
    return await index.fresh(since);
  } finally {
    clearInterval(timer);
    if (reported) progress?.("Running");
  }
}

/** A project may not have been created yet, so this climbs until a folder exists. The path is still the project's. */
async function nearestExisting(svn: Svn, origin: string, segments: string[], missing: string[] = []): Promise<Info> {
  const reading = readInfo(svn, `${urlOf(origin, joinPath(...segments))}@`);
  const info = await (segments.length > 0 ? reading.catch(ifMissing) : reading);
  if (info) return { ...info, path: joinPath(info.path, ...missing) };
  return nearestExisting(svn, origin, segments.slice(0, -1), [...segments.slice(-1), ...missing]);
}

/** The authors that the server may put on the runner's commits. A tunnel has its own login, and "" is anonymous. */
function accountsUsed(origin: string, username: string, password: string | undefined): string[] {
  const [, tunnelUser] = /^svn\+\w+:\/\/(?:([^@]+)@)?/i.exec(origin) ?? [];
  if (/^svn\+/i.test(origin)) return [username, tunnelUser ?? userInfo().username];
  return password === undefined && !/^file:/i.test(origin) ? [username, ""] : [username];
}
