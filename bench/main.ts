import { availableParallelism, cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { execa } from "execa";
import { startDelayProxy } from "./delay-proxy.ts";
import { measureConflicts } from "./parts/conflicts.ts";
import { measureLargeDiff } from "./parts/large-diff.ts";
import { measureLoad } from "./parts/load.ts";
import { measureQueue } from "./parts/queue.ts";
import { measureRenames } from "./parts/renames.ts";
import { measureReply } from "./parts/reply.ts";
import { measureScale, printScale } from "./parts/scale.ts";
import { sideBySide } from "./parts/side-by-side.ts";
import { measureStalls } from "./parts/stalls.ts";
import { measureToGit } from "./parts/to-git.ts";
import { measureTreeSize } from "./parts/tree-size.ts";
import { setStage } from "./stage.ts";

const PARTS = [
  "near",
  "far",
  "conflicts",
  "large-diff",
  "load",
  "queue",
  "renames",
  "reply",
  "scale",
  "stalls",
  "to-git",
  "tree-size",
];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "5" },
    work: { type: "string", default: "" },
    trac: { type: "string" },
  },
});
const parts = positionals.length > 0 ? positionals : PARTS;
const [rounds, work] = [Number(values.rounds), new RegExp(values.work, "i")];
if (!parts.every((part) => PARTS.includes(part)) || !Number.isInteger(rounds) || rounds < 1) {
  console.error(`Usage: npm run bench -- [${PARTS.join("] [")}] [--rounds N] [--work PATTERN] [--trac URL]`);
  process.exit(2);
}

const { stdout: svn } = await execa("svn", ["--version", "--quiet"]);
const machine = `${availableParallelism()} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${machine}, Node ${process.versions.node}, Subversion ${svn}. Medians of ${rounds} rounds.`);

if (parts.includes("stalls")) measureStalls(work);
if (parts.includes("to-git")) await measureToGit(rounds);
if (parts.includes("reply")) await measureReply(rounds, work, values.trac);
if (parts.includes("conflicts")) await measureConflicts(rounds);
// The other parts need a repository, which takes minutes to generate.
if (parts.every((part) => ["conflicts", "reply", "stalls", "to-git"].includes(part))) process.exit(0);

await using stage = await setStage(10_000);
if (parts.includes("near")) await sideBySide("A server on the same machine", stage, stage.port, rounds, work);
if (parts.includes("far")) {
  using proxy = await startDelayProxy(stage.port, 20);
  await sideBySide("A server 20 ms away each way", stage, proxy.port, rounds, work);
}
if (parts.includes("large-diff")) await measureLargeDiff(stage, rounds);
if (parts.includes("load")) await measureLoad(stage);
if (parts.includes("queue")) await measureQueue(stage);
if (parts.includes("renames")) await measureRenames(stage, rounds);
if (parts.includes("tree-size")) await measureTreeSize(stage, rounds);
if (parts.includes("scale")) {
  const usual = await measureScale(stage, rounds);
  await using large = await setStage(100_000);
  printScale(usual, await measureScale(large, rounds));
}
