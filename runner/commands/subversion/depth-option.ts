import type { Command } from "../../../src/commands/catalogue.ts";

type Options = Pick<Command<"list">["options"], "depth" | "recursive">;

export function depthOption({ depth, recursive }: Options, usual: "empty" | "immediates"): string {
  return `--depth=${depth ?? (recursive ? "infinity" : usual)}`;
}
