import { setTimeout as sleep } from "node:timers/promises";
import { styleText } from "node:util";
import { execa } from "execa";
import { z } from "zod";
import { renderPlainText } from "../../src/document/plain-text.ts";
import type { EndedJob } from "../../src/jobs/backup.ts";
import type { Job } from "../../src/jobs/job.ts";
import { MINUTE } from "../../src/time.ts";
import { type Api, runCommand } from "../api-client.ts";
import { backupPages } from "../backup-file.ts";
import { parameterModule } from "./sample-files.ts";

const TICKET = "trac:demo#23";

/** Takes a ticket from a new branch to the trunk, through a failed check, a fix, an approval and the queue. */
export async function playTicket(api: Api, repository: string): Promise<void> {
  const shown = new Set<string>();

  async function say(user: string, command: string): Promise<Job> {
    console.log(styleText("bold", `${user}: /fcm ${command}`));
    const job = await runCommand(api, { user, text: `/fcm ${command}`, ticket: TICKET });
    shown.add(job.id);
    printReply(job.text);
    if (job.error) throw new Error(`the demo's "${command}" failed.`);
    return job;
  }

  async function commitFromShell(branch: string, message: string, files: Record<string, string>): Promise<void> {
    console.log(styleText("italic", `alice commits to the branch from her shell: ${message}\n`));
    for (const [name, input] of Object.entries(files)) {
      const args = ["--non-interactive", "--username=alice", `--message=${message}`];
      await execa("svnmucc", [...args, "--", "put", "-", `${repository}${branch}/${name}`], { input });
    }
  }

  /** There is no real tracker for the bot to post to, so this finds a later reply among the ledger's jobs. */
  async function later(field: "checks" | "revision"): Promise<void> {
    for (const deadline = Date.now() + 2 * MINUTE; Date.now() < deadline; await sleep(200)) {
      const job = (await jobsOf(api)).find(({ id, answer }) => !shown.has(id) && answer.result?.[field]);
      if (!job) continue;
      shown.add(job.id);
      console.log(styleText("italic", "Later:"));
      printReply(renderPlainText(job.answer.document));
      return;
    }
    throw new Error("the demo gave up waiting for the bot's next reply.");
  }

  console.log("Ticket #23, in a made-up project with made-up people. Its trunk needs an approval and a check.\n");
  const { branch } = z.object({ branch: z.string() }).parse((await say("alice", "branch-create gusts")).result);
  const mended = parameterModule("gusts", "gust_factor = 1.4");
  const sloppy = Object.entries(mended).map(([name, text]) => [name, text.replace("  implicit none\n", "")]);
  await commitFromShell(branch, "Add a gust factor", Object.fromEntries(sloppy));
  await say("alice", "try");
  await later("checks");
  await commitFromShell(branch, "Declare implicit none", mended);
  await say("alice", "update");
  await say("bob", "review");
  await say("bob", "approve");
  await say("alice", "land");
  await later("revision");
}

function printReply(text: string): void {
  console.log(`\n${text.replace(/^(?=.)/gm, "    ")}\n`);
}

async function jobsOf(api: Api): Promise<EndedJob[]> {
  const records = (await Array.fromAsync(backupPages(api))).flat();
  return records.flatMap((record) => (record.kind === "job" ? record.job : []));
}
