import { createServer } from "node:net";
import type { Config } from "../../runner/config/load-config.ts";
import { suggest } from "../../runner/config/read-settings.ts";
import { EdgeClient } from "../../runner/edge/edge-client.ts";
import { messageOf } from "../../runner/log.ts";
import { Network } from "../../runner/network/network.ts";
import type { Finding } from "../../runner/services/service.ts";
import { count } from "../../src/document/wording.ts";
import { runnerCalls } from "../../src/jobs/runner-protocol.ts";
import { healthProblem, PROBE_TIMEOUT, probe } from "../api-client.ts";
import { localUrl, parseListen, type Setup } from "../settings.ts";
import { failed, ok, warning } from "./findings.ts";

/** Tries the edge with each token. One that runs on this host need not have been started yet. */
export async function checkEdge(setup: Setup, remoteUrl: string | undefined): Promise<Finding[]> {
  const { listen, public_url: publicUrl } = setup.config;
  const url = remoteUrl ?? localUrl(listen);
  const problem = await healthProblem(url);
  if (problem !== undefined) {
    if (remoteUrl === undefined) return [await checkAddress(listen)];
    return [failed("Edge", `There is no edge at ${url}. Check the URL, and that it is deployed.\n${problem}`)];
  }
  return [
    ok("Edge", `It answers at ${url}.`),
    ...(await checkRunnerToken(setup, url, remoteUrl !== undefined)),
    ...(await checkApiToken(setup, url)),
    await checkPublicUrl(publicUrl),
  ];
}

function checkAddress(listen: string): Promise<Finding> {
  return new Promise((resolve) => {
    const free = ok("Edge", `It is not running, and ${listen} is free for it. Start it with "fcm-bot serve".`);
    const server = createServer()
      .once("error", ({ message }) => resolve(failed("Edge", `It cannot start. Change "listen".\n${message}`)))
      .listen(parseListen(listen), () => server.close(() => resolve(free)));
  });
}

async function checkRunnerToken({ config, env, log }: Setup, url: string, needed: boolean): Promise<Finding[]> {
  const name = "FCM_BOT_RUNNER_TOKEN";
  const token = env[name]?.trim();
  if (!token) return needed ? [failed(name, "It is not set. Set it to the value that the edge has.")] : [];
  const edge = new EdgeClient("runner", runnerCalls, url, token, log, new Network(env, config));
  try {
    await edge.callOnce("findPending", { id: "" }, AbortSignal.timeout(PROBE_TIMEOUT));
    return [ok(name, "The edge accepts it.")];
  } catch (error) {
    return [failed(name, `Give the edge and the runner the same value, and restart both.\n${messageOf(error)}`)];
  } finally {
    await edge.close();
  }
}

async function checkApiToken({ config, env }: Setup, url: string): Promise<Finding[]> {
  const name = "FCM_BOT_API_TOKEN";
  const token = env[name]?.trim();
  if (!token) return [];
  const response = await probe(url, "/metrics", { authorization: `Bearer ${token}` });
  if (!response.ok)
    return [failed(name, `The edge answered ${response.status}. Give it the same value, and restart it.`)];
  const metrics = await response.text();
  const runners = Number(/^fcm_bot_runners_alive (\d+)$/m.exec(metrics)?.[1]);
  return [
    ok(name, "The edge accepts it."),
    runners > 0
      ? ok("Runners", `${count(runners, "runner")} alive.`)
      : warning("Runners", `None is alive, so commands will wait. Start one with "fcm-bot runner --edge ${url}".`),
    ...checkCheckers(config, metrics, config.public_url ?? url),
  ];
}

async function checkPublicUrl(url: string | undefined): Promise<Finding> {
  if (url === undefined) return warning("public_url", "It is not set, so replies cannot link to the console. Set it.");
  const problem = await healthProblem(url);
  return problem === undefined
    ? ok("public_url", `An edge answers at ${url}.`)
    : warning("public_url", `This host finds no edge at ${url}. Check the name and the reverse proxy.\n${problem}`);
}

/** Compares the checks that the rules name with the checkers that the edge's metrics count. */
function checkCheckers({ projects }: Config, metrics: string, edgeUrl: string): Finding[] {
  const named = new Set(Object.values(projects).flatMap(({ rules }) => rules.flatMap(({ checks }) => checks)));
  const samples = metrics.matchAll(/^fcm_bot_checkers_alive\{check="(.*)"\} (\d+)$/gm);
  const alive = new Map(Array.from(samples, ([, name = "", value]) => [name, Number(value)]));
  return Array.from(named.union(alive)).flatMap((name) => {
    const [subject, checkers = 0] = [`Check ${name}`, alive.get(name)];
    if (!named.has(name)) {
      const cause = `No rule names it, so its checker gets no runs.${suggest(name, [...named])}`;
      return checkers > 0 ? warning(subject, cause) : [];
    }
    if (checkers > 0) return ok(subject, `${count(checkers, "checker")} alive.`);
    const commands = `"fcm-bot check-token ${name}", then "fcm-bot checker ${name} --edge ${edgeUrl} -- COMMAND"`;
    return warning(subject, `No checker is alive, so nothing that needs it can land. Run ${commands}.`);
  });
}
