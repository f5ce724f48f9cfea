import { styleText } from "node:util";
import type { Finding } from "../../runner/services/service.ts";

const COLOURS = { ok: "green", untried: "cyan", warning: "yellow", failed: "red" } as const;
const COLUMN = 9;

const withStatus =
  (status: Finding["status"]) =>
  (subject: string, detail: string): Finding => ({ subject, status, detail });

export const ok = withStatus("ok");
export const untried = withStatus("untried");
export const warning = withStatus("warning");
export const failed = withStatus("failed");

export function formatFinding({ subject, status, detail }: Finding): string {
  const indented = detail.replaceAll("\n", `\n${" ".repeat(COLUMN + 2)}`);
  return `${styleText(COLOURS[status], status.padEnd(COLUMN))}${subject}: ${indented}`;
}
