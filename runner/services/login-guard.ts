import { HOUR, MINUTE, SECOND } from "../../src/time.ts";
import { StatusError } from "./connection.ts";

/** A server would not take the bot's credentials, so they are not offered again until a time. */
export class LoginRefused extends StatusError {
  readonly until: number;

  constructor(message: string, until: number) {
    super(message, 401, { afterSeconds: Math.ceil((until - Date.now()) / SECOND) });
    this.until = until;
  }
}

/** Keeps a wrong password from locking a directory account: it waits 1, 4 and 16 minutes, then an hour each time. */
export class LoginGuard {
  #refusals = 0;
  #last: LoginRefused | undefined;
  /** After a refusal, one request finds out for all whether the password works again. */
  #trial: Promise<unknown> | undefined;

  async attempt<Value>(request: () => Promise<Value>): Promise<Value> {
    while (this.#trial) await this.#trial;
    const last = this.#last;
    if (last && Date.now() < last.until) throw new LoginRefused(last.message, last.until);
    const answer = this.#watch(request(), last);
    if (last) this.#trial = Promise.allSettled([answer]).then(() => (this.#trial = undefined));
    return answer;
  }

  async #watch<Value>(answer: Promise<Value>, before: LoginRefused | undefined): Promise<Value> {
    try {
      const value = await answer;
      [this.#refusals, this.#last] = [0, undefined];
      return value;
    } catch (error) {
      if (!(error instanceof StatusError) || error.status !== 401) throw error;
      // Requests that were sent together count as one refusal.
      if (this.#last && this.#last !== before) throw this.#last;
      this.#last =
        error instanceof LoginRefused
          ? error
          : new LoginRefused(error.message, Date.now() + Math.min(MINUTE * 4 ** this.#refusals++, HOUR));
      throw this.#last;
    }
  }
}
