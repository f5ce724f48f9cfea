import { rm } from "node:fs/promises";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import type { Config } from "../runner/config/load-config.ts";
import { configSchema } from "../runner/config/schema.ts";
import { checkoutFor } from "../runner/merges/merge-runs.ts";
import { mergeInto } from "../runner/merges/with-merge.ts";
import { applyToCheckout } from "../runner/patches/apply-to-checkout.ts";
import { replanPatch } from "../runner/patches/plan-patch.ts";
import { type ConfiguredProject, type Project, revisionFingerprint } from "../runner/repositories/project.ts";
import { Site } from "../runner/repositories/site.ts";
import { checkOut } from "../runner/svn/checkout.ts";
import { isTransient } from "../runner/svn/svn-error.ts";
import { formatLocation } from "../src/conventions/paths.ts";
import { urlOf } from "../src/conventions/url.ts";
import type { BuildSpec } from "../src/landing/checks.ts";
import { SECOND } from "../src/time.ts";
import type { CheckerSettings } from "./settings.ts";

const TRIES = 5;

/**
 * Makes a working copy of the target with the change in it, by the code that the runner commits with. It refuses
 * unless that gives what was previewed. It only reads the repository.
 */
export async function buildCandidate(
  settings: CheckerSettings,
  spec: BuildSpec,
  directory: string,
  signal: AbortSignal,
): Promise<void> {
  const site = await Site.open(configFor(settings, spec), settings.env, settings.log);
  const interrupt = (): void => void site.close();
  signal.addEventListener("abort", interrupt);
  try {
    for (let tries = 1; ; tries++) {
      signal.throwIfAborted();
      try {
        return await build(site, spec, directory);
      } catch (error) {
        if (!isTransient(error) || tries === TRIES) throw error;
      }
      await rm(directory, { recursive: true, force: true });
      await sleep(2 ** tries * SECOND, undefined, { signal });
    }
  } finally {
    signal.removeEventListener("abort", interrupt);
    await site.close();
  }
}

function configFor(
  { directory, repository, authorities = [] }: CheckerSettings,
  { root, projects }: BuildSpec,
): Config {
  const top = (repository ?? root).replace(/\/$/, "");
  const settings = configSchema.parse({
    projects: Object.fromEntries(projects.map(({ name, path, ...rest }) => [name, { url: urlOf(top, path), ...rest }])),
  });
  const siteKeywords = { locations: new Map(), primaries: new Set<string>(), revisions: new Map(), browser: new Map() };
  return {
    ...settings,
    file: "the checker's settings",
    state_dir: resolve(directory),
    siteKeywords,
    members: new Map(),
    authorities,
    listen: "",
  };
}

async function openProject(site: Site, configured: ConfiguredProject, spec: BuildSpec): Promise<Project> {
  const { target, stamp, entries } = spec;
  const project = await site.load(configured);
  const { repository, history } = project;
  if (target.revision > history.head || revisionFingerprint(history.commit(target.revision)) !== stamp) {
    throw differs(`r${target.revision} of ${repository.root} is not the revision that the runner saw`);
  }
  const seen = (await repository.tree(target)).length;
  if (seen !== entries)
    throw differs(`it sees ${seen} paths in ${formatLocation(target)}, and the runner sees ${entries}`);
  return project;
}

async function build(site: Site, spec: BuildSpec, directory: string): Promise<void> {
  const { target, change } = spec;
  const configured = site.find(change.project) ?? site.projects[0];
  if (!configured) throw new Error("The run names no project.");
  for (const each of site.projects) await site.locate(each);
  const { repository } = await site.locate(configured);
  const copy = { directory, ...(change.kind === "merge" ? checkoutFor(change) : target) };
  const url = repository.pinnedUrl(copy);
  // The checkout is slowest, so it runs alongside the checks. Their error is thrown first, because it says more.
  const opening = openProject(site, configured, spec);
  const checkingOut = checkOut(repository.svn, url, directory);
  await Promise.allSettled([opening, checkingOut]);
  const project = await opening;
  await checkingOut;

  if (change.kind === "merge") {
    const { conflicts, changes, resolutions } = await mergeInto(project, copy, change);
    const whole = conflicts.length === 0 && resolutions.length === change.resolutions.length;
    if (!whole || !isDeepStrictEqual(changes, change.changes))
      throw differs("the merge does not give what was previewed");
    return;
  }
  const plan = change.kind === "patch" ? await replanPatch(repository, change) : change;
  if (!plan || !("operations" in plan)) throw differs("the change does not give what was previewed");
  await applyToCheckout(repository, copy, plan.operations);
}

function differs(how: string): Error {
  const advice = "Check that its account can read all that the runner's can, in the same repository.";
  return new Error(`The checker cannot build the tree that would be committed: ${how}. ${advice}`);
}
