import { createGitHub } from "./github/github.ts";
import { createMattermost } from "./mattermost/mattermost.ts";
import { createRedmine } from "./redmine/redmine.ts";
import type { Service, ServiceSetup } from "./service.ts";
import { createSlack } from "./slack/slack.ts";
import { createTrac } from "./trac/trac.ts";
import type { Tracker } from "./tracker.ts";

/** Each gives nothing unless its service is configured. */
const FACTORIES: ((setup: ServiceSetup) => Service | undefined)[] = [
  createTrac,
  createGitHub,
  createRedmine,
  createSlack,
  createMattermost,
];

export interface Services {
  readonly all: readonly Service[];
  find(name: string): Service | undefined;
  /** The tracker that `#23` in a project's log messages refers to, if that is clear. */
  trackerOf(project: string): Tracker | undefined;
}

export function createServices(setup: ServiceSetup): Services {
  const all = FACTORIES.flatMap((create) => create(setup) ?? []);
  const trackers = all.flatMap((service) => service.trackers);
  return {
    all,
    find: (name: string): Service | undefined => all.find((service) => service.name === name),
    trackerOf(project: string): Tracker | undefined {
      const named = setup.config.projects[project]?.tracker?.toLowerCase();
      if (named !== undefined) return trackers.find((tracker) => tracker.name.toLowerCase() === named);
      const candidates = trackers.filter((tracker) => tracker.projects?.includes(project) ?? true);
      return candidates.length === 1 ? candidates[0] : undefined;
    },
  };
}
