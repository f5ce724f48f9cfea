import { z } from "zod";
import type { Submission } from "../../../src/jobs/request.ts";
import { limits } from "../../../src/limits.ts";
import { idFrom, randomId } from "../../../src/random-id.ts";
import type { Blobs } from "../storage/blobs.ts";
import { sha256 } from "../storage/digest.ts";

export const JOB_ID_LENGTH = 16;

/**
 * Names each job after its comment. A ledger that was put back in time may take a comment for a new one, but it
 * gives the job its old id, and the runner finds that in the repository's log. The salt keeps ids unguessable.
 */
export class JobIds {
  readonly #blobs: Blobs;

  constructor(blobs: Blobs) {
    this.#blobs = blobs;
    if (blobs.get(z.string(), "salt") === undefined) this.salt = randomId(32);
  }

  get salt(): string {
    return this.#blobs.require(z.string(), "salt");
  }

  set salt(salt: string) {
    this.#blobs.put("salt", salt);
  }

  /** One for each command. A page view gets none, because it commits nothing and its key is not kept. */
  async of({ key, conversation, commands }: Submission): Promise<string[]> {
    if (conversation === null) return [];
    const { salt } = this;
    const digests = commands.slice(0, limits.commandsPerComment).map((_, index) => sha256(`${salt} ${index} ${key}`));
    return (await Promise.all(digests)).map((digest) => idFrom(new Uint16Array(digest, 0, JOB_ID_LENGTH)));
  }
}
