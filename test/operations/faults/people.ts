import { until } from "../../support/sandbox.ts";
import { REVIEWER, type Stage } from "./stage.ts";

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

/** A command, and who sends it if that is not the person whose script it is in. */
export type Script<Result = void> = Generator<{ text: string; by?: string }, Result, Sent["job"]>;

export function* insist(text: string, by?: string): Script<Sent["job"]> {
  for (;;) {
    const job = yield { text, by };
    if (job.error?.code !== "svn") return job;
  }
}

function* commit(text: string, confirm = "confirm"): Script {
  if (!(yield* insist(text)).result?.confirm) return;
  if ((yield* insist(confirm)).status === "done") return;
  if ((yield* insist("update")).result?.confirm && (yield* insist(confirm)).error) yield { text: "revert" };
}

function add(file: string): Script {
  return commit(`commit -m "Add ${file}"\n\`\`\`diff\n--- /dev/null\n+++ ${file}\n@@ -0,0 +1 @@\n+end\n\`\`\``);
}

const approve = (branch: string) => insist(`approve ${branch} --revision HEAD`, REVIEWER);

/** Previews the merge of a branch, has it approved and queues it. */
export function* land(branch: string): Script {
  yield* approve(branch);
  if ((yield* insist(`merge ${branch} --into trunk`)).result?.confirm) yield* insist("land");
}

/** The ways in which people try to get a branch into the trunk. Some must not work. */
const WAYS: ((branch: string, file: string) => Script)[] = [
  land,
  function* approvedLate(branch) {
    yield* insist("merge --into trunk");
    yield* insist("land");
    yield* approve(branch);
  },
  function* failingItsCheck(branch) {
    yield* add("bad");
    yield* land(branch);
    yield* insist("confirm");
    yield* insist("revert");
  },
  function* overridden() {
    yield* commit("merge --into trunk", "confirm --override -m Urgent");
  },
  function* changedAfterApproval(branch, file) {
    yield* approve(branch);
    yield* add(`late_${file}`);
    for (const text of ["merge --into trunk", "land", "queue", "confirm", "land --cancel", "revert"])
      yield* insist(text);
  },
  function* triedAndConfirmed(branch) {
    yield* approve(branch);
    for (const text of ["merge --into trunk", "try", "status"]) yield* insist(text);
    if ((yield* insist("confirm")).error) yield* insist("land");
  },
];

/** One person's commands, for as long as they are wanted. Each is answered with its job. */
export function* working(person: string, index: number): Script<never> {
  for (let task = 1; ; task++) {
    const file = `${person}_${task}.f90`;
    const branch = (yield* insist(`branch-create task${task}`)).result?.branch;
    if (!branch) continue;
    yield* add(file);
    yield* commit("merge trunk");
    yield* WAYS[(index + task - 1) % WAYS.length](branch, file);
    yield { text: task % 2 === 0 ? "no-such-command" : "branch-info" };
    yield* commit(`copy fcm:um_tr fcm:um_tg/${person}_${task} -m Tag`);
    yield* commit("branch-delete");
  }
}
