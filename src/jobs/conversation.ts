import { z } from "zod";

/** Where a reply goes. It is written `service:place`, as in `github:example/um#23` or `slack:C024BE91L`. */
export const addressSchema = z.object({
  service: z.string(),
  place: z.string(),
  /** Whatever else the service's adapter needs, such as a response URL. It may be secret, so it is never shown. */
  detail: z.record(z.string(), z.string()).optional(),
});
export type Address = z.infer<typeof addressSchema>;

export function formatAddress({ service, place }: Address): string {
  return `${service}:${place}`;
}

export function parseAddress(text: string): Address | undefined {
  const [, service, place] = /^([a-z]+):(\S+)$/i.exec(text.trim()) ?? [];
  if (service === undefined || place === undefined) return undefined;
  // GitHub ignores letter case in a repository's name.
  return { service: service.toLowerCase(), place: /^github$/i.test(service) ? place.toLowerCase() : place };
}

export interface Ticket {
  address: Address;
  /** `github:example/um`, `trac:NAME` or `redmine:NAME`. */
  tracker: string;
  number: number;
}

export function parseTicket(text: string): Ticket | undefined {
  const address = parseAddress(text);
  if (!address) return undefined;
  const [, tracker, number] = /^((?:github|trac|redmine):[^#]+)#([1-9]\d{0,9})$/.exec(formatAddress(address)) ?? [];
  return tracker === undefined ? undefined : { address, tracker, number: Number(number) };
}

/** An address for a backup. A chat's response URL is a secret, and would have expired anyway. */
export function withoutSecret({ detail: { responseUrl: _, ...detail } = {}, ...address }: Address): Address {
  return { ...address, detail };
}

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
