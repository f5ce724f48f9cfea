import { join } from "node:path";
import { execa } from "execa";
import { chromium, type Page } from "playwright-core";
import { z } from "zod";
import { SECRET, startBot } from "../bot.ts";
import { PEOPLE, TRUNK } from "../generate-history.ts";
import type { Stage } from "../stage.ts";
import { formatTime, median, printTable, verdict } from "../timing.ts";

const FILES = 2000;
const TARGET_MS = 2000;

const openingSchema = z.object({ files: z.number(), listed: z.number(), drawn: z.number() });

/** Runs in the page. Times are from the arrival of the largest answer, which is the diff's, to the frame after each part. */
const WATCH = `(async () => {
  const frame = () => new Promise(requestAnimationFrame);
  async function shown(selector) {
    await new Promise((resolve) => {
      const look = () => document.querySelector(selector) && resolve();
      new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
      look();
    });
    await frame();
    await frame();
    return performance.now();
  }
  const [listed, drawn] = await Promise.all([shown(".file-list a"), shown(".cm-line")]);
  const calls = performance.getEntriesByType("resource").filter(({ initiatorType }) => initiatorType === "fetch");
  const [{ responseEnd }] = calls.sort((a, b) => b.decodedBodySize - a.decodedBodySize);
  const files = document.querySelectorAll(".file-list a").length;
  return { files, listed: listed - responseEnd, drawn: drawn - responseEnd };
})()`;

/** Opens everything that the trunk has changed since its import, in Chromium. */
export async function measureLargeDiff(stage: Stage, rounds: number): Promise<void> {
  await using bot = await startBot(join(stage.directory, "large-diff"), stage.port);
  await bot.ask("branch-info trunk");
  const login = await fetch(`${bot.url}/api/logins`, {
    method: "POST",
    headers: { authorization: `Bearer ${SECRET}`, "content-type": "application/json" },
    body: JSON.stringify({ user: PEOPLE[0] }),
  });
  const { stdout: executablePath } = await execa("sh", ["-c", "command -v chromium-headless-shell"]);
  await using browser = await chromium.launch({ executablePath, args: ["--disable-gpu"] });
  const page = await browser.newPage({ baseURL: bot.url, viewport: { width: 1360, height: 860 } });
  page.setDefaultTimeout(300_000);
  await page.goto(z.object({ url: z.string() }).parse(await login.json()).url);
  await page.getByRole("heading", { name: "Commands", level: 1 }).waitFor();

  const samples: Awaited<ReturnType<typeof openDiff>>[] = [];
  for (let round = 0; round < rounds; round++) samples.push(await openDiff(page));
  const [files = 0, listed = 0, drawn = 0, cpu = 0] = (["files", "listed", "drawn", "cpu"] as const).map((field) =>
    median(samples.map((sample) => sample[field])),
  );
  if (files < FILES) throw new Error(`The diff has ${files} files, and should have at least ${FILES}.`);
  printTable(
    `A diff of ${files.toLocaleString("en")} files in the console`,
    ["", "Time", "Target"],
    [
      ["From its answer to the list of files", formatTime(listed), ""],
      ["From its answer to the first file's diff", formatTime(drawn), `within 2 s, ${verdict(drawn <= TARGET_MS)}`],
      ["The page's CPU time, from the click", formatTime(cpu), ""],
    ],
  );
}

async function openDiff(page: Page): Promise<z.infer<typeof openingSchema> & { cpu: number }> {
  await page.goto(`/diff?old=${TRUNK}@2`);
  await page.getByLabel("To", { exact: true }).fill(TRUNK);
  const devTools = await page.context().newCDPSession(page);
  await devTools.send("Performance.enable", { timeDomain: "threadTicks" });
  await page.keyboard.press("Enter");
  const opening = openingSchema.parse(await page.evaluate(WATCH));
  const { metrics } = await devTools.send("Performance.getMetrics");
  await devTools.detach();
  return { ...opening, cpu: 1000 * z.number().parse(metrics.find(({ name }) => name === "TaskDuration")?.value) };
}
