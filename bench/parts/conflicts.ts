import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { z } from "zod";
import { type Bot, startBot } from "../bot.ts";
import { type Stage, setEmptyStage } from "../stage.ts";
import { formatTime, median, printTable, timed, verdict } from "../timing.ts";

const FOLDERS = 30;
const FILES = 1500;
const CONFLICTS = 500;
const LINES = 200;
const TRUNK = "um/trunk";
const BRANCH = "um/branches/dev/Share/conflicting";
/** Time for the bot to clean the last round's working copy, as it would while a person reads. */
const REST_MS = 4000;

const MERGE = `merge trunk --into /${BRANCH}`;
const conflictsOf = (length: number): z.ZodType => z.object({ conflicts: z.array(z.unknown()).length(length) });
const diffResult = z.object({ diff: z.string().min(FILES * 100) });

interface Step {
  name: string;
  /** The most that it may take, as a share of the merge. */
  target: number;
  commands: string[];
  /** What the last command must give. */
  result: z.ZodType;
}

const STEPS: Step[] = [
  { name: "`conflicts`", target: 0.1, commands: ["conflicts"], result: conflictsOf(CONFLICTS) },
  {
    name: "A load of the editor: the list, then one file",
    target: 0.1,
    commands: ["conflicts", `conflicts ${fileAt(0)}`],
    result: conflictsOf(1),
  },
  { name: "`diff`", target: 0.1, commands: ["diff"], result: diffResult },
  {
    name: "`resolve` of one file",
    target: 0.1,
    commands: [`resolve ${fileAt(0)} --accept mine`],
    result: conflictsOf(CONFLICTS - 1),
  },
  { name: "`diff` after that", target: 0.1, commands: ["diff"], result: diffResult },
  {
    name: "`resolve . --accept theirs` of the rest",
    target: 1,
    commands: ["resolve . --accept theirs"],
    result: conflictsOf(0),
  },
];

/** Each step of a large merge with conflicts, beside the merge itself. */
export async function measureConflicts(rounds: number): Promise<void> {
  await using stage = await setEmptyStage();
  await makeHistory(stage);
  await using bot = await startBot(join(stage.directory, "bot"), stage.port);

  const merges: number[] = [];
  const times = STEPS.map((): number[] => []);
  // The first merge also checks out the branch.
  await bot.ask(MERGE);
  for (let round = 0; round < rounds; round++) {
    await sleep(REST_MS);
    merges.push(await timeOf(bot, { commands: [MERGE], result: conflictsOf(CONFLICTS) }));
    await sleep(REST_MS);
    for (const [index, step] of STEPS.entries()) times[index]?.push(await timeOf(bot, step));
  }

  const rows = STEPS.map(({ name, target }, index) => {
    const ms = median(times[index] ?? []);
    const ratio = ms / median(merges);
    return [name, formatTime(ms), `${ratio.toFixed(2)}×`, `${target}×, ${verdict(ratio <= target)}`];
  });
  printTable(
    `After a merge of ${FILES.toLocaleString("en")} files, ${CONFLICTS} of them in conflict`,
    ["Work", "Time", "Of the merge", "Target"],
    [["The merge", formatTime(median(merges)), "", ""], ...rows],
  );
}

async function timeOf(bot: Bot, { commands, result }: Pick<Step, "commands" | "result">): Promise<number> {
  const { ms, value } = await timed(async () => {
    let last: unknown;
    for (const command of commands) last = await bot.ask(command);
    return last;
  });
  result.parse(value);
  return ms;
}

function fileAt(index: number): string {
  return `d${index % FOLDERS}/f${index}.f90`;
}

/** The trunk edits one line of every file, and the branch edits the same line of some. */
async function makeHistory({ directory, fileUrl }: Stage): Promise<void> {
  const [texts, script] = [join(directory, "texts"), join(directory, "script")];
  await mkdir(texts);
  async function commit(actions: string[][]): Promise<void> {
    await writeFile(script, `${actions.flat().join("\n")}\n`);
    await execa("svnmucc", ["-U", fileUrl, "-m", "Change", "--extra-args", script]);
  }
  async function puts(branch: string, count: number, word: string): Promise<string[][]> {
    const actions = [];
    for (let index = 0; index < count; index++) {
      const lines = Array.from(
        { length: LINES },
        (_, line) => `call ${line === 9 ? word : "step"}(${index}, ${line})\n`,
      );
      await writeFile(join(texts, `${index}`), lines.join(""));
      actions.push(["put", join(texts, `${index}`), `${branch}/${fileAt(index)}`]);
    }
    return actions;
  }
  const folders = Array.from({ length: FOLDERS }, (_, index) => `${TRUNK}/d${index}`);
  const parents = ["um", "um/branches", "um/branches/dev", "um/branches/dev/Share", TRUNK, ...folders];
  await commit([...parents.map((path) => ["mkdir", path]), ...(await puts(TRUNK, FILES, "base"))]);
  await commit([["cp", "HEAD", TRUNK, BRANCH]]);
  await commit(await puts(BRANCH, CONFLICTS, "mine"));
  await commit(await puts(TRUNK, FILES, "theirs"));
}
