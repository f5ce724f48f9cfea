import { CommandError } from "../../src/command-error.ts";
import { isWithin, joinPath, nameOf, relativeTo } from "../../src/conventions/paths.ts";
import { parseSvnUrl, type SvnUrl } from "../../src/conventions/url.ts";
import { code, line, next } from "../../src/document/document.ts";
import { type ProjectFolder, Visibility, viewOf } from "../../src/history/visibility.ts";
import { didYouMean, nearest } from "../../src/nearest.ts";
import { atLeast, type Person, type Role, roleIn } from "../../src/roles.ts";
import type { ConfiguredProject, Project } from "../repositories/project.ts";
import type { Freshness, Site } from "../repositories/site.ts";

export interface Caller {
  person: Person;
  /** The projects that this ticket or channel is linked to, if any. It can use no others. */
  linkedProjects: readonly string[] | undefined;
  /** The project that the request named, or that the conversation remembers. */
  preferred: string | undefined;
  /** Told when a project is slow to open. */
  progress?(text: string): void;
}

/**
 * One person's access to the projects, from one ticket or channel. The bot's account reads everything, so all reads go
 * through here.
 */
export class Access {
  readonly #site: Site;
  readonly #caller: Caller;
  readonly #opened = new Map<string, Promise<Project>>();
  readonly #revealed = new Set<string>();
  /** The projects in each repository that has been opened, by its root. */
  readonly #folders = new Map<string, ProjectFolder[]>();
  readonly #freshAsOf: Freshness;

  constructor(site: Site, caller: Caller, freshAsOf: Freshness = performance.now()) {
    this.#site = site;
    this.#caller = caller;
    this.#freshAsOf = freshAsOf;
  }

  /** The same access, to histories that may be out of date. It is only for prefetching. */
  lastKnown(): Access {
    return new Access(this.#site, this.#caller, "last read");
  }

  /** The projects that the answer may reveal. */
  get revealed(): string[] {
    return [...this.#revealed];
  }

  /**
   * The same for a failed command, whose text can name a project that was never opened. If the person may not read such
   * a project, this is empty, so that only they and those who can read every project see the job.
   */
  revealedByFailure(typed: string): string[] {
    const text = typed.toLowerCase();
    const named = this.#site.projects.filter(({ name, url }) =>
      [`fcm:${name}`, `/${nameOf(url.path)}/`].some((spelling) => text.includes(spelling.toLowerCase())),
    );
    if (!named.every((project) => this.#mayRead(project))) return [];
    return this.#revealed.size === 0 ? [] : [...this.#revealed.union(new Set(named.map(({ name }) => name)))];
  }

  /** What the person may see of every repository that has been opened. */
  visibility(): Visibility {
    return this.#visibilityOf([...this.#folders.values()].flat());
  }

  /** What everyone who may read one project may see, such as the people in its tracker. */
  visibilityFor(project: string): Visibility {
    const folders = [...this.#folders.values()].flat();
    return new Visibility(folders.map((folder) => ({ ...folder, readable: folder.name === project })));
  }

  roleIn({ name }: Pick<ConfiguredProject, "name">): Role {
    const { person, linkedProjects } = this.#caller;
    return linkedProjects && !linkedProjects.includes(name) ? "none" : roleIn(person, name);
  }

  readable(): ConfiguredProject[] {
    return this.#site.projects.filter((project) => this.#mayRead(project));
  }

  /** Every readable project, for an answer that lists them. */
  revealAll(): ConfiguredProject[] {
    for (const project of this.readable()) this.#revealed.add(project.name);
    return this.readable();
  }

  require(project: Pick<ConfiguredProject, "name">, needed: Role): void {
    const { linkedProjects } = this.#caller;
    const [name, role] = [code(project.name), this.roleIn(project)];
    if (linkedProjects && !linkedProjects.includes(project.name)) {
      const fix = line`Use a ticket or channel that is linked to ${name}, or ask an administrator to link this one.`;
      throw new CommandError("forbidden", line`This tracker or channel does not reach the project ${name}. ${fix}`);
    }
    if (!atLeast(role, needed)) {
      const cause = line`That needs the ${needed} role in ${name}, and yours is ${role}. An administrator can change it.`;
      throw new CommandError("forbidden", cause);
    }
    this.#revealed.add(project.name);
  }

  /** Opens a project for reading. Its history holds every commit made before the job was leased, as the person may see it. */
  async open(project: ConfiguredProject): Promise<Project> {
    this.require(project, "reader");
    const opening = this.#opened.get(project.name) ?? this.#load(project);
    this.#opened.set(project.name, opening);
    opening.catch(() => this.#opened.delete(project.name));
    return opening;
  }

  openNamed(name: string): Promise<Project> {
    return this.open(this.named(name));
  }

  find(name: string): ConfiguredProject | undefined {
    return this.#site.find(name);
  }

  named(name: string): ConfiguredProject {
    const project = this.#site.find(name.replace(/^fcm:/i, ""));
    if (project) return project;
    const names = this.readable().map((each) => each.name);
    const cause = line`There is no project ${code(name)}.${didYouMean(nearest(name, names))}`;
    throw new CommandError("not-found", cause, next("To see the projects", "keyword-print"));
  }

  /** The project that a command means when it names none, if that is clear. */
  implied(): ConfiguredProject | undefined {
    const { preferred } = this.#caller;
    if (preferred !== undefined) return this.named(preferred);
    const readable = this.readable();
    const candidates = readable.length > 0 ? readable : this.#site.projects.slice(0, 1);
    return candidates.length === 1 ? candidates[0] : undefined;
  }

  requireImplied(): ConfiguredProject {
    const project = this.implied();
    if (project) return project;
    const keywords = this.readable().map(({ name }) => `fcm:${name}`);
    const cause = `Say which project you mean: ${keywords.join(", ")}.`;
    throw new CommandError("usage", cause, next("To settle it for this conversation", `switch ${keywords[0]}_tr`));
  }

  /** The innermost configured project that holds a URL. */
  holderOf(url: SvnUrl): ConfiguredProject | undefined {
    return this.#site.projectAt(url);
  }

  /** The project that holds a path of `project`'s repository, and those nested below that path. */
  projectsUnder(
    { repository }: Project,
    path: string,
  ): [holder: ConfiguredProject | undefined, ...nested: ConfiguredProject[]] {
    const url = parseSvnUrl(repository.url(path));
    if (!url) return [undefined];
    const nested = this.#site.projects.filter(
      (each) => each.url.server === url.server && isWithin(each.url.path, url.path),
    );
    return [this.#site.projectAt(url), ...nested];
  }

  /** Whether the person may see that a path of `project`'s repository exists. */
  canSee(project: Project, path: string): boolean {
    const [holder] = this.projectsUnder(project, path);
    if (!holder || !this.#mayRead(holder)) return false;
    this.#revealed.add(holder.name);
    return true;
  }

  /** Refuses unless the person holds a role over a path, and over all that lies below it. */
  requireOver(project: Project, path: string, needed: Role): void {
    const [holder, ...nested] = this.projectsUnder(project, path);
    if (!holder) throw outsideProjects(path);
    for (const each of [holder, ...nested]) this.require(each, needed);
  }

  /** Refuses if any path is in a project that the person may not read. A parent or a merge base can be. */
  requireRead(project: Project, paths: readonly string[]): void {
    for (const path of paths) {
      const [holder] = this.projectsUnder(project, path);
      if (holder) this.require(holder, "reader");
    }
  }

  async #load(configured: ConfiguredProject): Promise<Project> {
    const project = await this.#site.load(configured, this.#freshAsOf, this.#caller.progress);
    const { url, path } = project;
    const root = path === "/" ? url.path : joinPath(url.path.slice(0, -path.length));
    const folders = this.#site.projects
      .filter((each) => each.url.server === url.server && isWithin(each.url.path, root))
      .map((each) => ({
        name: each.name,
        path: joinPath(relativeTo(each.url.path, root)),
        readable: this.#mayRead(each),
      }));
    this.#folders.set(project.repository.root, folders);
    return { ...project, history: viewOf(project.history, this.#visibilityOf(folders)) };
  }

  #visibilityOf(folders: readonly ProjectFolder[]): Visibility {
    return new Visibility(folders, (name) => this.#revealed.add(name));
  }

  #mayRead(project: ConfiguredProject): boolean {
    return atLeast(this.roleIn(project), "reader");
  }
}

export function outsideProjects(place: string): CommandError {
  const cause = line`${code(place)} is outside the projects that the bot is configured for.`;
  return new CommandError("forbidden", cause, next("To see the projects", "keyword-print"));
}
