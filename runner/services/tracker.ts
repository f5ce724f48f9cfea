export interface TrackedTicket {
  number: number;
  title: string;
  closed: boolean;
  url: string;
}

export interface TicketEvent {
  ticket: Pick<TrackedTicket, "number" | "title" | "url">;
  kind: "opened" | "commented" | "closed" | "reopened";
  time: number;
  /** The account that did it, as the tracker's service would name the sender of a command. */
  by: { name: string; id?: string };
}

export interface Milestone {
  /** What its tracker finds it by. */
  id: string;
  name: string;
  due: number | undefined;
  completed: boolean;
  url: string;
}

export interface WikiPage {
  url: string;
  /** Its source, where the tracker's API gives it. */
  text?: string;
}

export interface Closing {
  number: number;
  /** The name of a Trac action or a Redmine status, or `true` for the usual one. */
  how: true | string;
  /** If an earlier try may have done it, a time before that try. */
  since: number | undefined;
  beforeSending(): Promise<void>;
}

/** What the reports read from one tracker, and how it closes a ticket. */
export interface Tracker {
  /** `github:example/um`, `trac:NAME` or `redmine:NAME`. A ticket's address is this, `#` and its number. */
  readonly name: string;
  readonly service: string;
  /** The projects that it is linked to, or nothing if it serves them all. */
  readonly projects: readonly string[] | undefined;
  /** The address of the Trac site, where that can show the repository. */
  readonly browserUrl?: string;
  /** Trac's name for a project's repository: "" for its default one, and nothing if it cannot show the project. */
  repositoryOf?(project: string): string | undefined;
  /** Those of the tickets that exist, in few requests: a report may ask for a thousand. */
  tickets(numbers: readonly number[]): Promise<TrackedTicket[]>;
  /** Activity since a time, without the bot's own replies. */
  activity(since: number): Promise<TicketEvent[]>;
  milestones(): Promise<Milestone[]>;
  ticketsIn(milestone: Milestone): Promise<TrackedTicket[]>;
  wikiPage(name: string): Promise<WikiPage | undefined>;
  /** Does nothing if it is done already. Gives the ticket's status, unless that is a closed one. */
  close(closing: Closing): Promise<string | undefined>;
}
