import { until } from "../../support/sandbox.ts";
import type { Stage } from "./stage.ts";

export type Channel = "github" | "slack" | "api";

/** A command that the edge acknowledged, and its job as it first ended. */
export interface Sent {
  channel: Channel;
  key: string;
  issue: number;
  job: { id: string; status: string; text: string; result?; error?: { code: string } };
}

/** Sends a command again and again, as the same comment, until the edge acknowledges it. Then waits for its end. */
export async function send(stage: Stage, channel: Channel, person: string, issue: number, text: string): Promise<Sent> {
  const { bot, github, slack, read } = stage;
  const key = crypto.randomUUID();
  const comment = channel === "github" && github.addComment(issue, person, `/fcm ${text}`);
  const jobIn = async (response: Response) => response.ok && response.json();
  const deliver = {
    async github() {
      const event = { action: "created", issue: { number: issue }, comment };
      return (await jobIn(await github.deliver(bot.url, "issue_comment", event))).jobs?.[0];
    },
    async slack() {
      const fields = { trigger_id: key, response_url: `${stage.responseUrl}/${key}` };
      if ((await slack.command(bot.url, `U${person}`, text, { fields })).status !== 200) return undefined;
      return (await stage.jobs()).find(({ submission }) => submission === `slack:${key}`)?.id ?? "lost";
    },
    api: async () => (await jobIn(await bot.api("/api/commands", { user: person, text, key }))).id,
  }[channel];
  const id = await until("an acknowledgement", () => deliver().catch(() => undefined), 600);
  const job = await read(`/api/jobs/${id}?wait=5`, ({ status }) => status === "done" || status === "failed");
  return { channel, key, issue, job };
}

/** One person's commands, for as long as they are wanted. Each is answered with its job. */
export function* working(person: string): Generator<string, never, Sent["job"]> {
  function* insist(text: string): Generator<string, Sent["job"], Sent["job"]> {
    for (;;) {
      const job = yield text;
      if (job.error?.code !== "svn") return job;
    }
  }
  function* commit(text: string) {
    if (!(yield* insist(text)).result?.confirm) return;
    if ((yield* insist("confirm")).status === "done") return;
    if ((yield* insist("update")).result?.confirm && (yield* insist("confirm")).error) yield "revert";
  }
  for (let task = 1; ; task++) {
    const [name, file] = [`task${task}`, `${person}_${task}.f90`];
    const patch = `--- /dev/null\n+++ ${file}\n@@ -0,0 +1 @@\n+end\n`;
    yield* insist(`branch-create ${name}`);
    yield* commit(`commit -m "Add ${file}"\n\`\`\`diff\n${patch}\`\`\``);
    yield* commit("merge trunk");
    yield* commit("merge --into trunk");
    yield task % 2 === 0 ? "no-such-command" : "branch-info";
    yield* commit(`copy fcm:um_tr fcm:um_tg/${person}_${task} -m Tag`);
    yield* commit("branch-delete");
  }
}
