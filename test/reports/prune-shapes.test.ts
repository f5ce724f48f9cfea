import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { lines } from "../support/repository.ts";
import { useSite } from "../support/site.ts";
import { pruningProject } from "./pruning-project.ts";

const site = useSite(undefined, 4);
const project = pruningProject.bind(undefined, site);

const ODD_NAMES = ["a#b", "a%41", "a?b", "a@1", "a\\b", " a ", "a&<b>", "-r", "e\u0301", "a+b;c"];

test("no file's name hides its change, when the trunk has changed that file too", async () => {
  const all = (text: string) => Object.fromEntries(ODD_NAMES.map((each) => [`${each}.x/${each}.x`, text]));
  const folders = Object.fromEntries(ODD_NAMES.map((each) => [`${each}.x/`, ""]));
  const { edit, mucc, prune, trunk, name } = await project({ ...folders, ...all(lines()) });
  const branches = [...ODD_NAMES.keys(), "landed"].map((each) => `/${name}/branches/dev/alice/b_${each}`);
  const made = ["branches", "branches/dev", "branches/dev/alice"].flatMap((each) => ["mkdir", `${name}/${each}`]);
  await mucc(...made, ...branches.flatMap((each) => ["cp", "HEAD", trunk, each]));
  for (const [index, each] of ODD_NAMES.entries())
    await edit(branches[index] ?? "", { [`${each}.x/${each}.x`]: lines({ 3: "mine" }) });
  await edit(branches.at(-1) ?? "", all(lines({ 9: "landed" })));
  await edit(trunk, all(lines({ 9: "landed", 15: "theirs" })));

  expect((await prune()).cleared).toEqual(["b_landed"]);
});

test("work that is no plain edit is kept until it lands", async () => {
  const { repository } = site;
  const { branch, edit, mucc, svnMerge, prune, trunk, name } = await project({
    "doc/": "",
    "doc/x": "x\n",
    c: "c\n",
    d: "d\n",
  });
  await mucc("propset", "owner", "alice", `${trunk}/src/b`);
  const WORK: Record<string, (path: string) => Promise<unknown>> = {
    top_property: (path) => mucc("propset", "svn:ignore", "*.o", path),
    property_gone: (path) => mucc("propdel", "owner", `${path}/src/b`),
    emptied: (path) => edit(path, { c: "" }),
    empty_file: (path) => edit(path, { nothing: "" }),
    last_line_end: (path) => edit(path, { "src/a": lines().trimEnd() }),
    file_to_folder: (path) => mucc("rm", `${path}/d`, "mkdir", `${path}/d`),
    folder_gone: (path) => mucc("rm", `${path}/doc`),
    async link(path) {
      const copy = await repository.checkout(path);
      symlinkSync("src/a", join(copy, "latest"));
      await repository.svn(["add", "latest"], copy);
      await repository.svn(["commit", "-m", "Link"], copy);
    },
  };
  const paths = [];
  for (const [each, work] of Object.entries(WORK)) {
    paths.push(await branch("alice", each));
    await work(paths.at(-1) ?? "");
  }
  // Its only commit is the copy that made it.
  const copy = await repository.checkout(trunk);
  writeFileSync(join(copy, "src/b"), lines({ 3: "three" }));
  paths.push(`/${name}/branches/dev/alice/from_checkout`);
  await repository.svn(["copy", "-m", "Created", ".", repository.url(paths.at(-1) ?? "")], copy);
  await edit(trunk, { "src/a": lines({ 1: "one" }), "src/b": lines({ 15: "fifteen" }) });
  expect((await prune()).cleared).toEqual([]);

  for (const path of paths.slice(0, -1)) await svnMerge([repository.url(path)]);
  await edit(trunk, { "src/b": lines({ 3: "three", 15: "fifteen" }) });
  expect((await prune()).cleared).toEqual([...Object.keys(WORK), "from_checkout"].sort());
});

test("a cut is kept when the commits that made it went to and fro among lines that repeat", async () => {
  const text = (words: string) => ({ c: `${words.replaceAll(" ", "\n")}\n` });
  const { worked, edit, prune } = await project(text("a call end b"));
  await edit(await worked("cut", text("a end call end b")), text("a end b"));

  expect((await prune()).cleared).toEqual([]);
});

test("everyday histories are told apart after the branches' folder is renamed", async () => {
  const { repository } = site;
  const { worked, edit, mucc, svnMerge, prune, trunk, name } = await project({ c: lines(), d: lines(), e: lines() });
  const merge = (path: string) => svnMerge([repository.url(path)]);
  await merge(await worked("go_folder_moved", { "src/a": lines({ 3: "three" }) }));
  await mucc("mv", `${trunk}/src`, `${trunk}/lib`);
  await edit(trunk, { "lib/a": lines({ 3: "better" }) });
  const more = await worked("more_after_landing", { c: lines({ 3: "three" }) });
  await merge(more);
  await edit(more, { c: lines({ 3: "three", 4: "four" }) });
  await edit(await worked("go_took_it_back", { d: lines({ 3: "three" }) }), { d: lines() });
  await merge(await worked("go_new_file_grew", { fresh: "one\ntwo\n" }));
  await edit(trunk, { fresh: "zero\none\nhalf\ntwo\nthree\n" });
  await merge(await worked("go_indented", { e: lines({ 3: "three" }) }));
  await edit(trunk, { e: lines({ 3: "three" }).replace(/^(?=.)/gm, "  ") });
  await worked("same_name_other_file", { twin: "mine\n" });
  await edit(trunk, { twin: "theirs\n" });
  await mucc("mv", `/${name}/branches/dev/alice`, `/${name}/branches/dev/bob`);

  expect((await prune()).cleared).toEqual(["go_folder_moved", "go_indented", "go_new_file_grew", "go_took_it_back"]);
});
