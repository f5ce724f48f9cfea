import { HOUR, MINUTE } from "../../src/time.ts";

/** A server refused the bot's credentials, so they are not sent again until a given time. */
export type Refusal = Error & { readonly until: number };

/** Gives a refusal that lasts until then, if the error is a refused login or an earlier refusal. */
type ReadRefusal = (error: unknown, until: number) => Refusal | undefined;

/** Keeps a wrong password from locking a directory account: it waits 1, 4 and 16 minutes, then an hour each time. */
export class LoginGuard {
  readonly #readRefusal: ReadRefusal;
  #refusals = 0;
  #last: Refusal | undefined;
  /** After a refusal, a single request tests whether the password works again. */
  #trial: Promise<unknown> | undefined;

  constructor(readRefusal: ReadRefusal) {
    this.#readRefusal = readRefusal;
  }

  async attempt<Value>(request: () => Promise<Value>): Promise<Value> {
    while (this.#trial) await this.#trial;
    const last = this.#last;
    if (last && Date.now() < last.until) throw this.#readRefusal(last, last.until);
    const answer = this.#watch(request(), last);
    if (last) this.#trial = Promise.allSettled([answer]).then(() => (this.#trial = undefined));
    return answer;
  }

  async #watch<Value>(answer: Promise<Value>, before: Refusal | undefined): Promise<Value> {
    try {
      const value = await answer;
      [this.#refusals, this.#last] = [0, undefined];
      return value;
    } catch (error) {
      const refusal = this.#readRefusal(error, Date.now() + Math.min(MINUTE * 4 ** this.#refusals, HOUR));
      if (!refusal) throw error;
      // Requests that were sent together count as one refusal.
      if (this.#last && this.#last !== before) throw this.#last;
      [this.#refusals, this.#last] = [this.#refusals + 1, refusal];
      throw refusal;
    }
  }
}
