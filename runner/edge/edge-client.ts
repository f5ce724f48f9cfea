import { type CallInput, type CallOutput, type RunnerCall, runnerCalls } from "../../src/jobs/runner-protocol.ts";
import { EdgeConnection } from "./edge-connection.ts";

/** The runner's side of its protocol with the edge. */
export class EdgeClient extends EdgeConnection {
  /** Tries until the edge answers, or `signal` aborts. */
  call<Name extends RunnerCall>(name: Name, input: CallInput<Name>, signal?: AbortSignal): Promise<CallOutput<Name>> {
    return this.send(`runner/${name}`, runnerCalls[name].output, input, signal);
  }

  callOnce<Name extends RunnerCall>(
    name: Name,
    input: CallInput<Name>,
    signal?: AbortSignal,
  ): Promise<CallOutput<Name>> {
    return this.sendOnce(`runner/${name}`, runnerCalls[name].output, input, signal);
  }
}
