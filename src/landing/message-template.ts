import { readsAsRecord } from "../history/records.ts";

const PLACEHOLDERS = ["ticket", "author", "title", "reviewers", "branch"] as const;
const PLACEHOLDER = /\{([^{}]*)\}/g;

/** `{ticket}` with the `#` before it, any brackets around it, and the punctuation after it. */
const TICKET_PHRASE = /[[(]?#?\{ticket\}[\])]?[ \t]*[:,|-]?[ \t]*/g;

export type MessageFacts = Partial<Record<(typeof PLACEHOLDERS)[number], string>>;

export function mistakeInTemplate(template: string): string | undefined {
  const known = PLACEHOLDERS.map((name) => `{${name}}`);
  const unknown = template.match(PLACEHOLDER)?.find((each) => !known.includes(each));
  if (unknown !== undefined) return `${unknown} is not a placeholder. The placeholders are ${known.join(", ")}.`;
  if (/[{}]/.test(template.replace(PLACEHOLDER, ""))) return "has a brace with no partner.";
  return readsAsRecord(template) ? "would be read by FCM as the record of a merge. Reword it." : undefined;
}

/** The top of a log message. No fact can add a line to it, or pass for the record of a merge. */
export function fillTemplate(template: string, facts: MessageFacts): string {
  const values = new Map(Object.entries(facts));
  const filled = (facts.ticket === undefined ? template.replace(TICKET_PHRASE, "") : template)
    .replace(PLACEHOLDER, (_, name: string) => (values.get(name) ?? "").replace(/[\s\p{Cc}]+/gu, " ").trim())
    .toWellFormed()
    .trim();
  return readsAsRecord(filled) ? filled.replace(/Merged|Custom|Reversed/g, (word) => word.toLowerCase()) : filled;
}
