import { EdgeConnection } from "../runner/edge/edge-connection.ts";
import { type CheckerCall, type CheckerInput, type CheckerOutput, checkerCalls } from "../src/jobs/check-protocol.ts";

/** The checker's side of its protocol with the edge. */
export class CheckerClient extends EdgeConnection {
  /** Tries until the edge answers, or `signal` aborts. */
  call<Name extends CheckerCall>(
    name: Name,
    input: CheckerInput<Name>,
    signal: AbortSignal,
  ): Promise<CheckerOutput<Name>> {
    return this.send(`checker/${name}`, checkerCalls[name].output, input, signal);
  }
}
