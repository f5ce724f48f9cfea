import { readFileSync } from "node:fs";
import { userInfo } from "node:os";
import { parseArgs } from "node:util";
import { quoteWord } from "../../src/commands/words.ts";
import { writeSoleCommand } from "../../src/comments/typed-command.ts";
import type { Job } from "../../src/jobs/job.ts";
import { attachFile } from "../../src/patches/attach-file.ts";
import { findApi, runCommand } from "../api-client.ts";
import { UsageError } from "../usage-error.ts";

const text = { type: "string" } as const;
const OPTIONS = {
  json: { type: "boolean" },
  as: text,
  edge: text,
  config: text,
  in: text,
  project: text,
  attach: text,
} as const;

/** Before the command there is nothing to confuse these with, so the API's own field names work too. */
const LEADING_OPTIONS = { ...OPTIONS, user: text, ticket: text, url: text, key: text } as const;

export async function run(args: string[]): Promise<number> {
  const { own, words } = separate(args);
  const { values } = parseArgs({ args: own, options: LEADING_OPTIONS });
  if (words.length === 0) throw new UsageError("give a command, as in: fcm-bot run branch-list");
  const line = words.length === 1 ? words.join("") : words.map(asOneWord).join(" ");
  const file =
    values.attach === undefined ? undefined : attachFile(readFileSync(values.attach === "-" ? 0 : values.attach));
  const job = await runCommand(findApi({ edge: values.edge ?? values.url, config: values.config }), {
    text: writeSoleCommand({ line: file?.base64 ? `${line} --base64` : line, attachment: file?.attachment }),
    user: values.as ?? values.user ?? process.env.FCM_BOT_USER ?? userInfo().username,
    ticket: values.in ?? values.ticket,
    project: values.project,
    key: values.key,
  });
  if (values.json) console.log(JSON.stringify(job, null, 2));
  else console[job.error ? "error" : "log"](job.text);
  return exitStatus(job, line);
}

/** This program's options may come anywhere, unless an FCM command has one of the same name. */
function separate(args: string[]): { own: string[]; words: string[] } {
  const own: string[] = [];
  const words: string[] = [];
  const queue = [...args];
  for (let arg = queue.shift(); arg !== undefined; arg = queue.shift()) {
    const [, name = "", attached] = /^--([\w-]+)(=.*)?$/s.exec(arg) ?? [];
    if (arg === "--") words.push(...(words.length > 0 ? [arg] : []), ...queue.splice(0));
    else if (!Object.hasOwn(words.length === 0 ? LEADING_OPTIONS : OPTIONS, name)) words.push(arg);
    else own.push(arg, ...(name === "json" || attached ? [] : queue.splice(0, 1)));
  }
  return { own, words };
}

function asOneWord(arg: string): string {
  const [, option, value] = /^(--[\w-]+=|-m(?=.))(.*)$/s.exec(arg) ?? [];
  if (option !== undefined && value !== undefined) return option + quoteWord(value);
  return /^-[\w:,.#-]*$/.test(arg) ? arg : quoteWord(arg);
}

/** As FCM: 1 for a failure, and for the older `branch --list` when it finds nothing. */
function exitStatus({ error, result }: Job, line: string): number {
  const foundNone = Array.isArray(result?.branches) && result.branches.length === 0;
  return error || (foundNone && /^(\/?fcm\s+)*br(anch)?\s/i.test(line)) ? 1 : 0;
}
