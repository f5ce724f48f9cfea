import { HttpError } from "./http-error.ts";

const TRIES = 3;
/** Both waits together leave most of the 3 seconds in which Slack wants an answer. */
const FIRST_WAIT = 200;

/**
 * Makes a call, and retries if Cloudflare says that may work and the call is `idempotent`. `call` must get a new stub
 * each time, because one that has failed stays broken.
 */
export async function callLedger<Result>(call: () => Promise<Result>, idempotent: boolean): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await call();
    } catch (error) {
      if (isMarked(error, "full")) throw new HttpError(503, "limit", `Nothing was run. ${error.message}`);
      const overloaded = isMarked(error, "overloaded");
      if (!overloaded && !isMarked(error, "retryable")) throw error;
      console.warn(JSON.stringify({ level: "warn", tries, msg: `A call to the ledger failed: ${String(error)}` }));
      if (overloaded || !idempotent || tries === TRIES) {
        const cause = overloaded ? "The ledger is overloaded." : "The ledger did not answer.";
        throw new HttpError(
          503,
          "internal",
          `${cause} The request may have reached it. Look in a minute, then try again.`,
        );
      }
    }
    await scheduler.wait(FIRST_WAIT * 2 ** (tries - 1) * (0.5 + Math.random() / 2));
  }
}

function isMarked(error: unknown, mark: "full" | "retryable" | "overloaded"): error is Error {
  return error instanceof Error && Reflect.get(error, mark) === true;
}
