import type { GitSettings } from "../../runner/config/git-settings.ts";
import { Remote } from "../../runner/git/remote/remote.ts";
import { type Finding, type Observation, runDiagnostics, warning } from "../../runner/services/service.ts";
import type { Setup } from "../settings.ts";

/** The first that takes all its settings from the environment. */
const OLDEST_GIT = "2.32";

/** Tries the remote of each project that has one. Nothing is pushed. */
export async function checkGit(setup: Setup): Promise<Finding[]> {
  const checks = Object.entries(setup.config.projects).map(([name, { git }]) => git && checkRemote(setup, name, git));
  return (await Promise.all(checks)).flatMap((findings) => findings ?? []);
}

function checkRemote(setup: Setup, project: string, settings: GitSettings): Promise<Finding[]> {
  const opening = Remote.open(setup, settings);
  return runDiagnostics(
    `Git for ${project}`,
    async () => {
      const remote = await opening;
      const version = await remote.version();
      if (version.localeCompare(OLDEST_GIT, "en", { numeric: true }) < 0) {
        throw new Error(`Git is ${version}. Install ${OLDEST_GIT} or later.`);
      }
      const commit = remote.trunkIn(await remote.heads());
      return `Git ${version} reads ${remote.url}, where ${remote.trunk} is at ${commit.slice(0, 10)}.`;
    },
    async () => {
      await (await opening).rehearsePush();
      return "The remote lets the bot sign in to push.";
    },
    () => checkAddresses(setup),
  );
}

function checkAddresses({ config }: Setup): Observation {
  const lacking = Object.entries(config.users).flatMap(([id, { email }]) => (email === undefined ? id : []));
  if (lacking.length === 0) return "Everybody has an email address for their commits.";
  return warning(`Commits by ${lacking.join(", ")} would get a stand-in address. Set name and email in [users.ID].`);
}
