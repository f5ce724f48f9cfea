import { z } from "zod";
import { limits } from "../../../src/limits.ts";
import type { Database } from "./database.ts";

const MEGABYTE = 1_000_000;

/** How far past its limit the ledger may grow to tell people that it is full. */
const RESERVE = 500 * MEGABYTE;

const megabytesSchema = z.coerce.number().positive().catch(limits.ledgerMegabytes);

/**
 * How full the ledger is. It stops taking commands just short of its limit, so that running ones can store their
 * answers.
 */
export class Capacity {
  readonly #database: Database;
  readonly #megabytes: number;

  constructor(database: Database, megabytes: string | undefined) {
    this.#database = database;
    this.#megabytes = megabytesSchema.parse(megabytes);
  }

  read(): { bytes: number; limitBytes: number } {
    return { bytes: this.#database.bytes, limitBytes: this.#megabytes * MEGABYTE };
  }

  hasReserve(): boolean {
    const { bytes, limitBytes } = this.read();
    return bytes < limitBytes + RESERVE;
  }

  refusal(): string | undefined {
    const { bytes, limitBytes } = this.read();
    if (bytes < limitBytes) return undefined;
    const limit = `${this.#megabytes.toLocaleString("en")} MB`;
    return `The bot's ledger is at its limit of ${limit}. Ask an administrator to make room, by lowering FCM_BOT_JOB_DAYS.`;
  }
}
