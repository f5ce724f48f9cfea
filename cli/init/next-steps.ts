import { envFileOf } from "../env-file.ts";
import { DEFAULT_CONFIG_FILE } from "../settings.ts";
import type { Choices } from "./config-text.ts";

/** What is left to do after `init`, as a numbered list. */
export function nextSteps(file: string, { svnAccount, trackers, maintainers }: Choices, hasUnit: boolean): string {
  const option = file === DEFAULT_CONFIG_FILE ? "" : ` --config ${file}`;
  const steps = [
    maintainers.length === 0 && `In ${file}, set role = "maintainer" for those who may write to a trunk.`,
    ...trackers.flatMap(({ service, secret }) => [
      secret.value === undefined && `In ${envFileOf(file)}, set ${secret.name}.`,
      service === "trac" && `On Trac's host: trac-admin ENV permission add ${svnAccount} XML_RPC`,
    ]),
    `npx fcm-bot doctor${option}`,
    hasUnit ? "systemctl enable --now fcm-bot" : `npx fcm-bot serve${option}`,
    trackers.length > 0 && 'Comment "/fcm whoami" on a ticket.',
  ];
  return steps
    .filter(Boolean)
    .map((step, index) => `  ${index + 1}. ${step}`)
    .join("\n");
}
