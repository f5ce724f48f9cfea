import { withoutSecret } from "../../../src/jobs/conversation.ts";
import type { QueueRecord } from "../../../src/jobs/queue-protocol.ts";
import type { Entries } from "./entries.ts";
import type { Freezes } from "./freezes.ts";

export interface QueueTables {
  entries: Entries;
  freezes: Freezes;
}

type Section = (after: string) => [place: string, record: QueueRecord] | undefined;

/** Entries come last of all, so that a restore starts none of them before its freeze or its approvals are back. */
export function queueSections({ entries, freezes }: QueueTables): Section[] {
  return [
    (after) => {
      const freeze = freezes.all().find((each) => `${each.project} ${each.path}` > after);
      return freeze && [`${freeze.project} ${freeze.path}`, { kind: "freeze", freeze }];
    },
    (after) => {
      const row = entries.after(Number(after));
      if (!row) return undefined;
      const entry = { ...row.entry, replyTo: row.entry.replyTo.map(withoutSecret) };
      return [String(row.sequence), { kind: "queue-entry", entry }];
    },
  ];
}

export function restoreQueueRecord({ entries, freezes }: QueueTables, record: QueueRecord): void {
  if (record.kind === "queue-entry") {
    entries.add({ ...record.entry, progress: { ...record.entry.progress, restored: true } });
  } else if (!freezes.has(record.freeze)) freezes.put(record.freeze);
}
