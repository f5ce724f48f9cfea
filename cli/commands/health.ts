import { parseArgs } from "node:util";
import { isAlive } from "../../runner/liveness.ts";
import { loadSetup } from "../settings.ts";

export async function health(args: string[]): Promise<number> {
  const { config } = loadSetup(parseArgs({ args, options: { config: { type: "string" } } }).values.config);
  if (!(await isAlive(config))) throw new Error("no runner here has reached the edge in the last minute. See its log.");
  console.log("The runner is in touch with the edge.");
  return 0;
}
