import { SECOND } from "../../src/time.ts";
import { StatusError } from "./connection.ts";

/** A service's 401, with the time before which a `LoginGuard` will not try again. */
export class LoginRefused extends StatusError {
  readonly until: number;

  /** One guard may stand round another, whose time then holds. */
  static read(error: unknown, until: number): LoginRefused | undefined {
    if (!(error instanceof StatusError) || error.status !== 401) return undefined;
    return new LoginRefused(error.message, error instanceof LoginRefused ? error.until : until);
  }

  private constructor(message: string, until: number) {
    super(message, 401, { afterSeconds: Math.ceil((until - Date.now()) / SECOND) });
    this.until = until;
  }
}
