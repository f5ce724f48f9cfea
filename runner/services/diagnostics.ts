import { messageOf } from "../log.ts";
import type { Finding } from "./service.ts";

/** What a check saw: a sentence if all is well. */
export type Observation = string | Omit<Finding, "subject">;

export function warning(detail: string): Observation {
  return { status: "warning", detail };
}

/** Runs a service's checks in order. The first one connects, so if that fails the rest are left out. */
export async function runDiagnostics(
  subject: string,
  ...checks: (() => Promise<Observation> | Observation)[]
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const check of checks) {
    try {
      const seen = await check();
      findings.push(typeof seen === "string" ? { subject, status: "ok", detail: seen } : { subject, ...seen });
    } catch (error) {
      findings.push({ subject, status: "failed", detail: messageOf(error) });
    }
    if (findings[0]?.status === "failed") break;
  }
  return findings;
}
