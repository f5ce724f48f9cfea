import { RpcTarget } from "cloudflare:workers";
import { findPerson } from "../../src/jobs/manifest.ts";
import type { Conversations } from "./conversations.ts";
import type { Credentials } from "./credentials.ts";
import type { JobRecords } from "./job-records.ts";
import type { Outbox } from "./outbox.ts";
import type { Runners } from "./runners.ts";
import type { Wakeups } from "./wakeups.ts";

interface Stores {
  records: JobRecords;
  conversations: Conversations;
  outbox: Outbox;
  runners: Runners;
  credentials: Credentials;
  wakeups: Wakeups;
}

/** The part of the ledger that the console uses. */
export class ConsoleDesk extends RpcTarget {
  readonly #stores: Stores;

  constructor(stores: Stores) {
    super();
    this.#stores = stores;
  }

  /** A sign-in token, for a person who is in the configuration. */
  async issueLogin(person: string): Promise<string | undefined> {
    const { runners, credentials } = this.#stores;
    return findPerson(runners.manifest, person) && credentials.issue("login", person);
  }
}
