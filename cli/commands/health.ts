import { parseArgs } from "node:util";
import { isAlive, lastHealth } from "../../runner/loop/liveness.ts";
import type { PollerHealth } from "../../src/jobs/poller-health.ts";
import { formatMinute } from "../../src/time.ts";
import { healthProblem } from "../api-client.ts";
import { loadSetup, localUrl } from "../settings.ts";
import { UsageError } from "../usage-error.ts";

export async function health(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: { config: { type: "string" }, of: { type: "string" } } });
  const { of: half = "runner" } = values;
  if (half !== "runner" && half !== "edge") throw new UsageError('--of takes "runner" or "edge".');
  const { config } = loadSetup(values.config);
  const silence = "It has not reached the edge in the last minute.";
  const problem =
    half === "edge" ? await healthProblem(localUrl(config.listen)) : (await isAlive(config)) ? undefined : silence;
  if (problem !== undefined) throw new Error(`the ${half} is not well. See its log. ${problem}`);

  const { pollers = [], settingsProblem } = half === "runner" ? await lastHealth(config) : {};
  const report = pollers.map((poller) => `\n${describePoller(poller)}`).join("");
  const failing = pollers.flatMap(({ name, deaf }) => (deaf ? [name] : []));
  const problems = [
    ...(failing.length > 0 ? [`It is deaf to ${failing.join(", ")}.`] : []),
    ...(settingsProblem === undefined ? [] : [`Its old settings stay in force. ${settingsProblem}`]),
  ];
  if (problems.length > 0) throw new Error(`the runner is not well. ${problems.join(" ")}${report}`);
  console.log(`The ${half} is well.${report}`);
  return 0;
}

function describePoller({ name, lastSuccessAt, problem, nextTryAt }: PollerHealth): string {
  return [
    `${name}: ${lastSuccessAt === undefined ? "never heard" : `last heard at ${formatMinute(lastSuccessAt)} UTC`}.`,
    ...(problem === undefined ? [] : [problem]),
    ...(nextTryAt === undefined ? [] : [`The next try is at ${formatMinute(nextTryAt)} UTC, or at a restart.`]),
  ].join(" ");
}
