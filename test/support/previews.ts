import { globSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { SaxesParser } from "saxes";
import { expect } from "vitest";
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

/** Watches a bot's answers, and fails when a `confirm` commits other paths than its preview listed. */
export function watchPreviews(sandbox: Sandbox) {
  const previews = new Map<string, Preview & { conversation: string }>();
  return async (conversation: string, text: string, { id, result }: Job) => {
    if (result?.confirm && result.changes) {
      const amended = previews.get(/--id[ =](\w+)/.exec(text)?.[1] ?? result.confirm);
      const { changes, target } = result;
      previews.set(result.confirm, { changes, target, conversation: amended?.conversation ?? conversation });
    }
    const [confirms, named] = /^(?:\/?fcm )?confirm\b *(\w+)?/i.exec(text.trim()) ?? [];
    if (!confirms || result?.revision === undefined) return;
    const preview = named
      ? previews.get(named.toLowerCase())
      : [...previews.values()].findLast((each) => each.conversation === conversation);
    if (preview) await expectAsPreviewed(await repositoryOf(sandbox, id, result.revision), result.revision, preview);
  };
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
    const madeBy = await svn("propget", "--revprop", "-r", `${revision}`, "fcm-bot:job", root).catch(() => "");
    if (madeBy === job) return root;
  }
  throw new Error(`No repository in the sandbox has r${revision} from the job ${job}.`);
}

async function svn(...args: string[]) {
  const quick = ["--non-interactive", "--config-option=config:auth:password-stores="];
  return (await execa("svn", [...quick, ...args], { env: { LC_ALL: "C.UTF-8" } })).stdout;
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
