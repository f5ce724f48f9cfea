import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { z } from "zod";
import { DumpWriter } from "../../cli/demo/dump-writer.ts";
import { startBot } from "../bot.ts";
import { seededRandom } from "../random.ts";
import { type Stage, urlAt } from "../stage.ts";
import { formatTime, median, printTable, timed, verdict } from "../timing.ts";

const SIZES = [3000, 30_000];
const FILES_PER_FOLDER = 20;
const CHANGED = 5;

/** The same small merge preview, in a tree and in one that is ten times its size. */
export async function measureTreeSize(stage: Stage, rounds: number): Promise<void> {
  await load(stage, (dump) => {
    for (const size of SIZES) {
      for (let index = 0; index < size; index++) dump.put(`/tree${size}/trunk/${fileAt(index)}`, "end\n");
    }
  });
  const projects = Object.fromEntries(
    SIZES.map((size) => [`tree${size}`, { url: `${urlAt(stage.port)}/tree${size}` }]),
  );
  await using bot = await startBot(join(stage.directory, "tree-size"), stage.port, { projects });

  const text = join(stage.directory, "edited.f90");
  await writeFile(text, "call tuned\nend\n");
  const random = seededRandom(1);
  const samples = SIZES.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    const files = new Set<string>();
    while (files.size < CHANGED) files.add(fileAt(random.below(Math.min(...SIZES))));
    for (const [index, size] of SIZES.entries()) {
      const ticket = `${size}, round ${round}`;
      const created = await bot.ask(`branch-create round${round} fcm:tree${size}_tr`, ticket);
      const { branch } = z.object({ branch: z.string() }).parse(created);
      const edits = [...files].flatMap((file) => ["put", text, `${stage.fileUrl}${branch}/${file}`]);
      await execa("svnmucc", ["--message=Work", "--", ...edits]);
      await sleep(300);
      const { ms, value } = await timed(() => bot.ask("merge --into trunk --dry-run", ticket));
      z.object({ changes: z.array(z.unknown()).length(CHANGED) }).parse(value);
      samples[index]?.push(ms);
    }
  }
  const [small = 0, large = 0] = samples.map(median);
  printTable(
    "A larger tree",
    ["", ...SIZES.map((size) => `${size.toLocaleString("en")} files`), "Ratio", "Target"],
    [
      [
        "A preview of five changed files",
        formatTime(small),
        formatTime(large),
        `${(large / small).toFixed(2)}×`,
        `at most 1.5×, ${verdict(large <= 1.5 * small)}`,
      ],
    ],
  );
}

function fileAt(index: number): string {
  const folder = Math.floor(index / FILES_PER_FOLDER);
  return `src/part${folder % 10}/unit${folder}/f${index}.f90`;
}

async function load({ fileUrl }: Stage, write: (dump: DumpWriter) => void): Promise<void> {
  const dump = new DumpWriter();
  dump.commit("user0", Date.now(), "Import");
  write(dump);
  await execa("svnadmin", ["load", "--quiet", "--no-flush-to-disk", new URL(fileUrl).pathname], { input: dump.take() });
}
