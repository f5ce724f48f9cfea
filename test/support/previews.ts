import { existsSync, globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { SaxesParser } from "saxes";
import { expect } from "vitest";
import { textOutputOf } from "./run.ts";
import type { Sandbox } from "./sandbox.ts";

interface Preview {
  changes: { path: string; action: string }[];
  /** Only a merge has one. */
  target?: string;
}

interface Job {
  id: string;
  result?: Partial<Preview> & { confirm?: string | null; revision?: number };
}

/** Fails when a bot's `confirm` commits other paths than its preview listed. */
export function watchPreviews(sandbox: Sandbox, botDirectory: string) {
  const checked = new Set<string>();
  const pairLive = pairConfirms();
  async function check(job: Job, preview: Preview | undefined, mayBeGone = false) {
    const revision = job.result?.revision;
    if (!preview || revision === undefined || checked.has(job.id)) return;
    checked.add(job.id);
    const root = await repositoryOf(sandbox, job.id, revision);
    if (root) await expectAsPreviewed(root, revision, preview);
    else if (!mayBeGone) throw new Error(`No repository in the sandbox has r${revision} from the job ${job.id}.`);
  }
  return {
    /** Checks a job as it ends, so that the test which sent it is the one to fail. */
    answered: (conversation: string, text: string, job: Job) => check(job, pairLive(conversation, text, job)),
    /** Checks the rest, however they were sent, once the edge has stopped. A test may have rolled back a repository. */
    async sweep() {
      const pair = pairConfirms();
      for (const { conversation, line, ...job } of storedJobs(botDirectory))
        await check(job, pair(conversation, line, job), true);
    },
  };
}

/** Takes jobs in order, and gives the preview of each that is a `confirm`. */
function pairConfirms() {
  const previews = new Map<string, Preview & { conversation: string }>();
  return (conversation: string, text: string, { result }: Job): Preview | undefined => {
    // Only the first list under an id is its preview. `add --check`, say, gives a part of it.
    if (result?.confirm && result.changes && !previews.has(result.confirm)) {
      const amended = previews.get(/--id[ =](\w+)/.exec(text)?.[1] ?? "");
      const { changes, target } = result;
      previews.set(result.confirm, { changes, target, conversation: amended?.conversation ?? conversation });
    }
    const [confirms, named] = /^(?:\/?fcm )?confirm\b *(\w+)?/i.exec(text.trim()) ?? [];
    if (!confirms) return undefined;
    return named
      ? previews.get(named.toLowerCase())
      : [...previews.values()].findLast((each) => each.conversation === conversation);
  };
}

/** The jobs that succeeded, oldest first. There are none if the edge never ran, or a test has wrecked its ledger. */
function storedJobs(botDirectory: string): (Job & { conversation: string; line: string })[] {
  const [file] = globSync(join(botDirectory, "state/ledger/**/*.sqlite")).filter((name) => /\w{64}\./.test(name));
  if (!file) return [];
  try {
    using ledger = new DatabaseSync(file);
    const rows = ledger
      .prepare(
        `SELECT id, conversation, line,
           (SELECT group_concat(text, '' ORDER BY part) FROM blobs WHERE name = 'answer:' || jobs.id) AS answer
         FROM jobs WHERE status = 'done' ORDER BY sequence`,
      )
      .all() as { id: string; conversation: string; line: string; answer: string | null }[];
    return rows.map(({ answer, ...job }) => ({ ...job, result: JSON.parse(answer ?? "{}").result }));
  } catch (error) {
    if (/not a database|malformed|no such table/.test(`${error}`)) return [];
    throw error;
  }
}

/** Compares a preview's list with a revision, as `svn` alone tells it. */
export async function expectAsPreviewed(root: string, revision: number, { changes, target }: Preview) {
  const { actions, onlyMergeinfo } = await readCommit(root, revision);
  const compare = (top: string) => {
    const listed = changes.map(({ path, action }) => [join("/", top, path), action] as const);
    const named = new Set(listed.map(([path]) => path));
    const holders = new Set([...named].flatMap(foldersAbove));
    // A merge lists all that it adds. Otherwise a new folder and what is in it may stand for each other.
    const mayOmit = (path: string, action: string) => {
      if (action === "modified") return onlyMergeinfo.has(path);
      const inNamed = foldersAbove(path).some((folder) => named.has(folder) && actions.get(folder) === action);
      return action === "deleted" ? inNamed : action === "added" && !target && (inNamed || holders.has(path));
    };
    const committed = [...actions].filter(([path, action]) => named.has(path) || !mayOmit(path, action));
    const [previewed, found] = [listed, committed].map((all) => all.map((each) => each.join(" ")).sort());
    return { previewed, found, misses: new Set(previewed).symmetricDifference(new Set(found)).size };
  };
  // A patch's paths start at its branch, which the result does not name.
  const [first = ""] = actions.keys();
  const tries = (target ? [target.replace(/@\d+$/, "")] : [...foldersAbove(first), first]).map(compare);
  const [{ previewed, found, misses }] = tries.sort((a, b) => a.misses - b.misses);
  if (misses > 0) expect(found, `the paths that r${revision} changed, against its preview`).toEqual(previewed);
}

function foldersAbove(path: string) {
  return path.split("/").map((_, index, parts) => parts.slice(0, index).join("/"));
}

async function readCommit(root: string, revision: number) {
  const url = (path: string, at: number) => `${root}${path.split("/").map(encodeURIComponent).join("/")}@${at}`;
  const below = async (path: string, at: number) =>
    (await svn("list", "-R", url(path, at)))
      .split("\n")
      .flatMap((name) => (name ? join(path, name.replace(/\/$/, "")) : []));
  const properties = async (path: string, at: number) =>
    (await elements("property", "proplist", "-v", url(path, at)))
      .flatMap(({ name, text }) => (name === "svn:mergeinfo" ? [] : `${name}=${text}`))
      .sort()
      .join("\0");

  const logged = await elements("path", "log", "-v", "-r", `${revision}`, root);
  const actions = new Map<string, string>();
  const onlyMergeinfo = new Set<string>();
  const whole = new Set(logged.flatMap(({ action, text }) => (action === "M" ? [] : text)));
  const tops = logged.filter(({ text }) => !foldersAbove(text).some((folder) => whole.has(folder)));
  const replaced = tops.flatMap(({ action, text }) => (action === "R" ? url(text, revision - 1) : []));
  const formerly = replaced.length > 0 ? await elements("entry", "info", ...replaced) : [];

  for (const { text: path, action, kind, "text-mods": edited } of tops) {
    actions.set(path, { A: "added", D: "deleted", R: "replaced", M: "modified" }[action] ?? action);
    if (action === "M") {
      const same = edited !== "true" && (await properties(path, revision - 1)) === (await properties(path, revision));
      if (same) onlyMergeinfo.add(path);
      continue;
    }
    const wasFolder = action === "R" ? formerly.shift()?.kind === "dir" : action === "D" && kind === "dir";
    const before = new Set(wasFolder ? await below(path, revision - 1) : []);
    const after = new Set(action !== "D" && kind === "dir" ? await below(path, revision) : []);
    for (const each of before.union(after)) {
      actions.set(each, after.has(each) ? (before.has(each) ? "replaced" : "added") : "deleted");
    }
  }
  return { actions, onlyMergeinfo };
}

async function repositoryOf({ directory }: Sandbox, job: string, revision: number) {
  for (const file of globSync(["*/db/uuid", "*/*/db/uuid"], { cwd: directory })) {
    const root = `file://${join(directory, file, "../..")}`;
    // A repository that a test has not packed keeps each revision's properties in a file of their own.
    const properties = join(directory, file, "../revprops", `${Math.floor(revision / 1000)}/${revision}`);
    if (existsSync(properties) && readFileSync(properties, "utf8").includes(`\n${job}\n`)) return root;
  }
  return undefined;
}

function svn(...args: string[]) {
  const quick = ["--non-interactive", "--config-option=config:auth:password-stores="];
  return textOutputOf("svn", [...quick, ...args]);
}

/** The attributes and text of each element with this name, in what `svn --xml` prints. */
async function elements(name: string, ...args: string[]) {
  const found: Record<string, string>[] = [];
  const parser = new SaxesParser();
  let text = "";
  parser.on("error", () => undefined);
  parser.on("opentag", () => (text = ""));
  parser.on("text", (more) => (text += more));
  parser.on("closetag", (tag) => tag.name === name && found.push({ ...(tag.attributes as object), text }));
  parser.write(await svn(...args, "--xml"));
  return found;
}
