import { parseArgs } from "node:util";
import { suggest } from "../../runner/config/read-settings.ts";
import { messageOf } from "../../runner/log.ts";
import { withDownloadedGroups } from "../../runner/loop/download-authz.ts";
import { buildManifest } from "../../runner/loop/manifest.ts";
import { routeFetch } from "../../runner/network/dispatcher.ts";
import { Network } from "../../runner/network/network.ts";
import type { Finding } from "../../runner/services/service.ts";
import { createServices } from "../../runner/services/services.ts";
import { capitalise, count } from "../../src/document/wording.ts";
import { actAsService } from "../doctor/act-as-service.ts";
import { checkEdge } from "../doctor/check-edge.ts";
import { checkGit } from "../doctor/check-git.ts";
import { checkEncodings, checkPeople, checkSecrets, checkStateDir } from "../doctor/check-host.ts";
import { checkProjects } from "../doctor/check-projects.ts";
import { failed, formatFinding, ok, warning } from "../doctor/findings.ts";
import { loadSetup, remoteEdgeOf, type Setup } from "../settings.ts";

type Findings = Finding | Finding[];

/** Makes every check, whatever the others found, and exits with 1 if any failed. */
export async function doctor(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: { config: { type: "string" }, edge: { type: "string" } } });
  const load = (): Setup => loadSetup(values.config, { FCM_BOT_LOG_LEVEL: "silent", ...process.env });
  const account = actAsService(load().config.state_dir);
  if (account !== undefined) console.log(`Checking as ${account}, who owns the bot's state.\n`);
  const setup = load();
  routeFetch(new Network(setup.env, setup.config));
  const withPeople = withDownloadedGroups(setup).then(({ config }) => ({ ...setup, config }));
  const checks = [
    attempt("Configuration", () => checkConfiguration(setup)),
    attempt("Configuration", () => checkEncodings(setup)),
    attempt("People", async () => checkPeople(await withPeople)),
    attempt("Secrets", () => checkSecrets(setup)),
    attempt("State", () => checkStateDir(setup)),
    attempt("Projects", async () => checkProjects(await withPeople.catch(() => setup))),
    attempt("Git", () => checkGit(setup)),
    attempt("Edge", () => checkEdge(setup, remoteEdgeOf(values.edge, setup.env))),
    attempt("Services", () => checkServices(setup)),
  ];
  const findings: Finding[] = [];
  for (const check of checks) {
    for (const finding of await check) {
      findings.push(finding);
      console.log(setup.redact(formatFinding(finding)));
    }
  }
  const { failed: failures = [], warning: warnings = [] } = Object.groupBy(findings, ({ status }) => status);
  console.log(`\n${capitalise(count(failures.length, "failure"))}, ${count(warnings.length, "warning")}.`);
  return failures.length > 0 ? 1 : 0;
}

function checkConfiguration(setup: Setup): Finding[] {
  const services = createServices(setup);
  buildManifest(setup.config, services);
  const trackers = services.all.flatMap((service) => service.trackers.map(({ name }) => name));
  const untracked = Object.entries(setup.config.projects).flatMap(([name, { tracker }]) => {
    if (tracker === undefined || services.trackerOf(name)) return [];
    const fix = suggest(tracker, trackers) || " Add its service's table, or remove this key.";
    return [warning(`projects.${name}.tracker`, `"${tracker}" is not a configured tracker.${fix}`)];
  });
  return [ok("Configuration", `${setup.config.file} is valid.`), ...untracked];
}

async function checkServices(setup: Setup): Promise<Finding[]> {
  const { all } = createServices(setup);
  return (await Promise.all(all.map((service) => attempt(service.name, () => service.diagnose())))).flat();
}

async function attempt(subject: string, check: () => Findings | Promise<Findings>): Promise<Finding[]> {
  try {
    return [await check()].flat();
  } catch (error) {
    return [failed(subject, messageOf(error))];
  }
}
