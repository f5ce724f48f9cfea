import { z } from "zod";
import { formatAddress, parseTicket } from "./address.ts";

/** What a conversation remembers, in place of a working copy. Its pending change is stored beside it. */
export const conversationStateSchema = z.object({
  project: z.string().optional(),
  /** The current branch, as a path from the repository's root. */
  branch: z.string().optional(),
  /** Each branch's state in a scheduled report's last run. */
  lastReport: z.record(z.string(), z.string()).optional(),
  /** The revision of each branch that a review or a preview last showed, and the comment that first asked for it. */
  shown: z.array(z.object({ subject: z.string(), revision: z.number(), comment: z.string() })).optional(),
});
export type ConversationState = z.infer<typeof conversationStateSchema>;

/** The conversation for a name that a caller chose. Only a real ticket's name joins one that others are in. */
export function namedConversation(name: string): string {
  const ticket = parseTicket(name);
  return ticket ? formatAddress(ticket.address) : `named:${name}`;
}
