import { parseArgs } from "node:util";
import { isAlive } from "../../runner/loop/liveness.ts";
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
  console.log(`The ${half} is well.`);
  return 0;
}
