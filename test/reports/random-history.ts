import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { promisify } from "node:util";

const env = {
  PATH: process.env.PATH,
  LC_ALL: "C.UTF-8",
  SVN_I_LOVE_CORRUPTED_WORKING_COPIES_SO_DISABLE_SLEEP_FOR_TIMESTAMPS: "yes",
};
const QUICK = ["--non-interactive", "--config-option=config:auth:password-stores=", "--username=alice"];
const FILES = ["src/a.f90", "src/b.f90", "src/c.f90", "doc/d.txt", "doc/e.txt", "logo.bin"];
const BRANCHES = 14;

/** A trunk or branch, as its working copy has shown it after each commit. */
export interface Line {
  path: string;
  parent: Line | undefined;
  alive: boolean;
  tokens: Set<string>;
  /** When it, or what it was copied from, first had each token. */
  firstHad: Map<string, number>;
  wrote: Set<string>;
  /** Its files' names. A rename is work that no token shows. */
  names: Set<string>;
  /** The names that its own commits added. */
  named: Set<string>;
  /** Tokens of its parent's that it took out itself. */
  removed: Set<string>;
}

/** Plays a seeded history with real `svn`. Every line that anyone writes is a token that nobody else writes. */
export async function playHistory(seed: number, projectUrl: string, copy: string) {
  let state = Math.imul(seed, 0x9e3779b1);
  const below = (limit: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = <Item>(items: Item[]) => items[below(items.length)] as Item;
  const svn = async (...args: string[]) =>
    (await promisify(execFile)("svn", [...QUICK, ...args], { cwd: copy, env })).stdout;

  const story: string[] = [];
  const lines: Line[] = [];
  const writtenOver: [old: string, by: string, how?: "rival"][] = [];
  const rowsWere = new Map<string, string[]>();
  const merges: { target: Line; revision: number }[] = [];
  const trunkWas: { revision: number; firstHad: Line["firstHad"] }[] = [];
  let [tokenCount, head, mixed] = [0, 0, false];
  const token = () => `t${++tokenCount}`;
  const live = () => lines.filter(({ alive }) => alive);
  const branches = () => live().filter(({ path }) => path !== "trunk");
  const trunk = () => live().find(({ path }) => path === "trunk") as Line;
  const url = ({ path }: Line, folder = "") => `${projectUrl}/${path}${folder}`;
  const filesOf = ({ path }: Line) =>
    readdirSync(join(copy, path), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name))
      .sort();

  function addLine(path: string, parent?: Line, firstHad = parent?.firstHad) {
    const [tokens, wrote, removed] = [new Set<string>(), new Set<string>(), new Set<string>()];
    lines.push({
      path,
      parent,
      alive: true,
      tokens,
      wrote,
      removed,
      firstHad: new Map(firstHad),
      names: new Set(),
      named: new Set(),
    });
    return lines.at(-1) as Line;
  }

  async function update() {
    if (mixed) await svn("update", "-q");
    mixed = false;
  }

  /** A merge can put a rival's new line just where another had arrived, which also edits it over. */
  function noteRivals(line: Line, before: string[], after: string[]) {
    const above = (rows: string[], index: number) =>
      rows.slice(0, index).findLast((row) => before.includes(row) && after.includes(row));
    for (const [index, old] of before.entries()) {
      const rivals = after.filter((row, at) => !line.firstHad.has(row) && above(after, at) === above(before, index));
      if (!after.includes(old)) for (const rival of rivals) writtenOver.push([old, rival, "rival"]);
    }
  }

  /** The log message never says what was done. */
  async function commit(what: string, ...changed: Line[]) {
    const revision = Number(/Committed revision (\d+)/.exec(await svn("commit", "-m", "Work"))?.[1]);
    if (!revision) return false;
    [head, mixed] = [revision, true];
    story.push(`r${head} ${what}`);
    for (const line of changed) {
      const files = new Map(filesOf(line).map((file) => [file, readFileSync(file, "latin1").match(/t\d+/g) ?? []]));
      for (const [file, rows] of files) if (!file.endsWith(".bin")) noteRivals(line, rowsWere.get(file) ?? [], rows);
      for (const [file, rows] of files) rowsWere.set(file, rows);
      const names = new Set([...files.keys()].map((file) => relative(join(copy, line.path), file)));
      if (line.names.size > 0) line.named = line.named.union(names.difference(line.names));
      line.names = names;
      line.tokens = new Set([...files.values()].flat());
      for (const each of line.tokens) if (!line.firstHad.has(each)) line.firstHad.set(each, head);
      if (line === trunk()) trunkWas.push({ revision, firstHad: new Map(line.firstHad) });
    }
    return true;
  }

  async function edit(line: Line, wanted?: string) {
    const files = filesOf(line);
    const file = files.find((each) => readFileSync(each, "latin1").includes(`${wanted}\n`)) ?? pick(files);
    const fresh = token();
    const [, name] = file.split(`/${line.path}/`);
    const kind = wanted
      ? "replace"
      : pick(["replace", "replace", "insert", "insert", "cut", "add", "delete", "rename"]);
    const before = line.tokens;
    if (kind === "add") {
      const added = join(dirname(file), `${fresh}.f90`);
      writeFileSync(added, `${fresh}\n${token()}\n`);
      await svn("add", added);
    } else if ((kind === "delete" || kind === "rename") && files.length > 3) {
      await update();
      await (kind === "delete" ? svn("rm", file) : svn("mv", file, join(dirname(file), `${fresh}-${file.slice(-5)}`)));
    } else {
      const rows = readFileSync(file, "latin1").split("\n").slice(0, -1);
      const at = wanted && rows.includes(wanted) ? rows.indexOf(wanted) : 1 + below(rows.length - 1);
      const written = kind === "cut" ? [] : kind === "insert" ? [fresh, token()] : [fresh];
      const [old] = rows.splice(at, kind === "insert" ? 0 : 1, ...written);
      if (old && kind !== "cut") writtenOver.push([old, fresh]);
      writeFileSync(file, rows.map((row) => `${row}\n`).join(""), "latin1");
    }
    await commit(`${line.path}: ${kind} ${name} ${fresh}`, line);
    for (const each of line.tokens.difference(before)) line.wrote.add(each);
    for (const each of before.difference(line.tokens))
      if (
        line.parent?.tokens.has(each) &&
        trunk().tokens.has(each) &&
        line.firstHad.get(each) === trunkWas[0]?.revision
      )
        line.removed.add(each);
  }

  async function merge(target: Line, args: string[], folder = "") {
    if (!existsSync(join(copy, target.path + folder))) return;
    await update();
    const accept = `--accept=${pick(["mine-full", "theirs-full"])}`;
    try {
      const said = await svn("merge", accept, ...args, target.path + folder);
      if (said.includes("conflicts")) await svn("resolve", "-R", "--accept=working", target.path);
      const what = `${target.path}${folder}: merge ${accept} ${args.join(" ").replaceAll(projectUrl, "^")}`;
      if (await commit(what, target)) merges.push({ target, revision: head });
    } catch {
      // Subversion refuses some merges, and can leave the working copy locked.
      await svn("cleanup");
      await svn("revert", "-R", ".");
      await svn("cleanup", "--remove-unversioned");
    }
  }

  async function branchFrom(...parents: Line[]) {
    await update();
    const made = [];
    for (const parent of parents) {
      made.push(addLine(`branches/dev/alice/b${lines.length}`, parent));
      await svn("cp", parent.path, (made.at(-1) as Line).path);
    }
    await commit(made.map(({ path, parent }) => `${path} from ${parent?.path}`).join(", "), ...made);
  }

  const landingTargetOf = (line: Line) => (line.parent?.alive ? line.parent : trunk());
  const land = (line: Line) => merge(landingTargetOf(line), [url(line)]);
  const actions: Record<string, (line: Line) => Promise<unknown>> = {
    edit,
    land,
    async work(line) {
      await edit(line);
      await land(line);
    },
    editTrunk: () => edit(trunk()),
    async improve(line) {
      const landed = [...line.wrote.intersection(landingTargetOf(line).tokens)];
      if (landed.length > 0) await edit(landingTargetOf(line), pick(landed));
    },
    sync: (line) => merge(line, [url(landingTargetOf(line))]),
    landFolder: (line) => merge(landingTargetOf(line), [url(line, "/src")], "/src"),
    recordOnly: (line) => merge(landingTargetOf(line), ["--record-only", url(line)]),
    async reverse() {
      const { target, revision } = pick(merges) ?? {};
      const folder = pick(["", "/src"]);
      if (target?.alive) await merge(target, [`--change=-${revision}`, url(target, folder)], folder);
    },
    async copyByHand(line) {
      const [from, home] = [pick(filesOf(line)), landingTargetOf(line)];
      const to = from.replace(`/${line.path}/`, `/${home.path}/`);
      if (!existsSync(to)) return;
      // Nobody can see inside a binary file, so new bytes are an edit of the old ones, wherever they came from.
      const [before, after] = [to, from].map((file) => readFileSync(file, "latin1").split("\n").slice(0, -1));
      const fresh = to.endsWith(".bin") ? after.filter((row) => row.startsWith("t") && !home.firstHad.has(row)) : [];
      for (const old of before.filter((row) => !after.includes(row)))
        for (const row of fresh) writtenOver.push([old, row, "rival"]);
      // They edit a cut that had arrived, too.
      const back = fresh.length > 0 ? after.filter((row) => !before.includes(row)) : [];
      for (const other of branches().filter((each) => landingTargetOf(each) === home))
        for (const row of back) other.removed.delete(row);
      writeFileSync(to, readFileSync(from));
      await commit(`${home.path}: copy ${from.slice(copy.length)} by hand`, home);
    },
    child: (line) => branchFrom(line),
    async rename(line) {
      await branchFrom(line);
      await actions.remove?.(line);
    },
    async remove(line) {
      const parent = branches().find((each) => branches().some((other) => other.parent === each)) ?? line;
      await update();
      await svn("rm", parent.path);
      parent.alive = false;
      if (below(3) > 0) return commit(`delete ${parent.path}`);
      await svn("cp", "trunk", parent.path);
      return commit(`replace ${parent.path}`, addLine(parent.path, trunk()));
    },
    async restore() {
      const [old, { revision, firstHad }] = [trunk(), pick(trunkWas.slice(-4))];
      await update();
      await svn("rm", "trunk");
      await svn("cp", `${url(old)}@${revision}`, "trunk");
      old.alive = false;
      await commit(`restore trunk@${revision}`, addLine("trunk", undefined, firstHad));
    },
  };
  const weights = { edit: 5, work: 7, land: 3, editTrunk: 2, improve: 5, sync: 3, reverse: 3, copyByHand: 2, child: 2 };
  const deck = Object.keys(actions).flatMap((name) => Array<string>(weights[name as "edit"] ?? 1).fill(name));

  await svn("checkout", "-q", projectUrl, ".");
  mkdirSync(join(copy, "branches/dev/alice"), { recursive: true });
  for (const name of FILES) {
    const rows = Array.from({ length: 10 }, (_, row) => `${row === 0 && name.endsWith(".bin") ? "\0" : token()}\n`);
    mkdirSync(dirname(join(copy, "trunk", name)), { recursive: true });
    writeFileSync(join(copy, "trunk", name), rows.join(""));
  }
  await svn("add", "--force", "-q", ".");
  await commit("import", addLine("trunk"));
  await branchFrom(...Array<Line>(BRANCHES - 4).fill(trunk()));
  for (const line of branches().slice(3)) await actions[pick(["edit", "work", "work"])]?.(line);
  for (let step = 0; step < 26; step++) {
    if (step === 12) await branchFrom(...Array<Line>(4).fill(trunk()));
    const name = pick(deck);
    const busy = branches().filter(({ wrote }) => wrote.size > 0);
    const needsWork = !["edit", "work", "sync"].includes(name) && busy.length > 0;
    await actions[name]?.(pick(needsWork ? busy : branches()));
  }
  return { lines: live(), writtenOver, story: story.join("\n") };
}
