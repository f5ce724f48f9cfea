import { pino } from "pino";
import { EdgeClient } from "../../runner/edge/edge-client.ts";
import type { Poller, Service } from "../../runner/services/service.ts";
import { runnerCalls } from "../../src/jobs/runner-protocol.ts";
import { SECRETS } from "../support/bot.ts";
import type { Sandbox } from "../support/sandbox.ts";

/** One runner's poller and a real edge, with no timer: the test says when to poll. */
export function polledByHand(sandbox: Sandbox, edgeUrl: string, { service }: { service: Service }) {
  const poller = service.pollers[0] as Poller;
  const client = new EdgeClient(
    "runner",
    runnerCalls,
    edgeUrl,
    SECRETS.FCM_BOT_RUNNER_TOKEN,
    pino({ level: "silent" }),
  );
  sandbox.defer(() => client.close());
  const { signal } = new AbortController();

  /** Gives the calls that the edge got and the lines that were handed in. The call named `failing` is lost. */
  async function poll(failing?: string) {
    const [edge, lines]: string[][] = [[], []];
    function call(name: never, input: { submissions?: { commands: { line: string }[] }[] }) {
      if (name === failing) throw new Error("The edge is down.");
      edge.push(name);
      lines.push(
        ...(input.submissions ?? []).flatMap(({ commands }) => commands.map(({ line }) => line.replace("/fcm ", ""))),
      );
      return client.call(name, input as never);
    }
    await poller.poll({ call } as never, signal);
    return { edge, lines };
  }

  return { poll, leave: () => poller.leave(client, signal) };
}
