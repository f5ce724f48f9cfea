import { expect, test } from "vitest";
import { lines } from "../support/repository.ts";
import { useSite } from "../support/site.ts";
import { pruningProject } from "./pruning-project.ts";

const site = useSite(undefined, 8);
const project = pruningProject.bind(undefined, site);

const [ONE, TWO] = [{ 3: "three" }, { 3: "three", 15: "fifteen" }];
const inserted = (...rows: string[]) => lines({ 5: ["line 5", ...rows].join("\n") });
const binary = (byte: number) => Buffer.from([0, byte]);

/** A file at first, on the branch, and then on the trunk after each of some commits made by hand. */
const BY_HAND: Record<string, (string | Buffer | null)[]> = {
  go_landed: [lines(), lines(ONE), lines({ ...ONE, 9: "other" })],
  go_improved: [lines(), lines(ONE), lines(ONE), lines({ 3: "better" }), lines({ 3: "best" })],
  go_came_again: [lines(), lines(ONE), lines(ONE), lines(), lines({ ...ONE, 9: "other" })],
  go_insert_improved: [lines(), inserted("x", "y"), inserted("x", "y"), inserted("x", "z")],
  go_binary_improved: [binary(1), binary(2), binary(2), binary(3)],
  go_deleted: [lines(), null, null],
  go_in_two_parts: [lines(), lines(TWO), lines(ONE), lines({ 3: "better", 15: "fifteen" })],
  put_back: [lines(), lines(ONE), lines(ONE), lines()],
  put_back_then_edited: [lines(), lines(ONE), lines(ONE), lines(), lines({ 3: "other" })],
  improved_then_put_back: [lines(), lines(ONE), lines(ONE), lines({ 3: "better" }), lines()],
  half_arrived: [lines(), lines(TWO), lines(ONE)],
  half_put_back: [lines(), lines(TWO), lines(TWO), lines({ 3: "better" })],
  one_line_put_back: [lines(), inserted("x", "y"), inserted("x", "y"), inserted("x")],
  put_back_beside_an_edit: [lines(), inserted("x"), inserted("x"), lines({ 5: "five" })],
  theirs_came_back: [lines(), lines(ONE), lines({ 3: "theirs" }), lines(ONE), lines({ 3: "theirs" })],
  another_way: [lines(), lines(ONE), lines({ 3: "theirs" })],
  another_place: [lines(), inserted("x"), `${lines()}x\n`],
  reordered: ["a\nb\nc\nd\n", "b\na\nc\nd\n", "a\nb\nc\nD\n"],
  repeated_line: ["a\nend\nend\nb\nc\n", "a\nend\nend\nend\nb\nc\n", "a\nend\nend\nb\nC\n"],
  cut_put_back: ["a\nb\nc\nd\n", "a\nc\nd\n", "a\nc\nd\n", "a\nb\nc\nD\n"],
  cut_lost: ["a\nb\nc\n", "a\nc\n", "a\nB\nc\n"],
  latin1: [Buffer.from("a\n"), Buffer.from("\xe9\n", "latin1"), Buffer.from("\xe8\n", "latin1")],
  binary_put_back: [binary(1), binary(2), binary(2), binary(1)],
  binary_lost: [binary(1), binary(2), binary(3)],
  deletion_put_back: [lines(), null, null, lines()],
  file_gone: [lines(), lines(ONE), lines(ONE), null],
};

test("work that lands by hand is cleared, and work that is put back by hand is kept", async () => {
  const names = Object.keys(BY_HAND);
  const column = (index: number, among = names) =>
    Object.fromEntries(
      among.flatMap((each) => (BY_HAND[each]?.[index] === undefined ? [] : [[`é @${each}`, BY_HAND[each][index]]])),
    );
  const { worked, edit, prune, trunk } = await project(column(0));
  for (const each of names) await worked(each, column(1, [each]));
  for (const index of [2, 3, 4]) await edit(trunk, column(index));

  expect((await prune()).cleared).toEqual(names.filter((each) => each.startsWith("go_")).sort());
});

test("properties, empty folders and renames count as work", async () => {
  const files = { "one/": "", "one/f": "f\n", "two/": "", "two/f": "f\n", c: lines(), d: lines(), e: lines() };
  const { land, branch, worked, edit, mucc, prune, trunk } = await project(files);
  const move = (root: string, from: string, to: string) => mucc("mv", `${root}/${from}`, `${root}/${to}`);
  const merge = () => land("mia", "merge --into trunk");
  for (const name of ["property", "folder", "rename"]) {
    for (const go of [true, false]) {
      const path = await branch("alice", go ? `go_${name}` : name);
      const own = go ? "one" : "two";
      if (name === "property") await mucc("propset", own, "", `${path}/src/a`);
      else await (name === "folder" ? mucc("mkdir", `${path}/${own}_empty`) : move(path, own, `${own}_moved`));
      await merge();
    }
  }
  await mucc("propdel", "two", `${trunk}/src/a`, "rm", `${trunk}/two_empty`);
  await move(trunk, "two_moved", "two");
  await worked("go_renamed_later", { c: lines(ONE) });
  await merge();
  await move(trunk, "c", "c2");
  await worked("renamed_and_put_back", { d: lines(ONE) });
  await merge();
  await move(trunk, "d", "d2");
  await edit(trunk, { d2: lines() });
  await worked("deleted_but_renamed", { e: null });
  await move(trunk, "e", "e2");

  expect((await prune()).cleared).toEqual(["go_folder", "go_property", "go_rename", "go_renamed_later"]);
});

test("what a merge brought is not a branch's work, but undoing it is, and so is work lost in a conflict", async () => {
  const { repository } = site;
  const { land, branch, worked, edit, svnMerge, prune, trunk } = await project();
  const [synced, undoes] = [await branch("alice", "synced"), await branch("alice", "undoes")];
  const dropped = await worked("dropped", { "src/a": lines(TWO) });
  const many = (text: string | null) => Object.fromEntries([1, 2, 3, 4, 5].map((each) => [`new${each}`, text]));
  await edit(trunk, { "src/a": lines({ 3: "theirs" }), "src/b": inserted("x"), ...many("new\n") });
  for (const each of ["synced", "undoes"]) await land("alice", `merge trunk --into ${each}`);
  await edit(undoes, { "src/a": lines() });
  await svnMerge(["--accept=mine-conflict", repository.url(dropped)]);
  await edit(trunk, { "src/b": lines(), ...many(null) });

  expect((await prune()).cleared).toEqual([synced.split("/").at(-1)]);
});

test("a cut is not lost behind a rename that is undone, nor a binary file under a rival's merge", async () => {
  const { repository } = site;
  const { land, branch, worked, edit, mucc, svnMerge, prune, trunk, imported } = await project({ logo: binary(1) });
  const cut = await branch("alice", "cut");
  await mucc("mv", `${trunk}/src/a`, `${trunk}/src/z`);
  await edit(cut, { "src/a": lines({}, 19) });
  await mucc("rm", `${trunk}/src/z`, "cp", imported, `${trunk}/src/a`, `${trunk}/src/a`);
  const rival = await worked("rival", { logo: binary(3) });
  await worked("overwritten", { logo: binary(2) });
  await land("mia", "merge --into trunk");
  await svnMerge(["--accept=theirs-full", repository.url(rival)]);

  expect((await prune()).cleared).toEqual(["rival"]);
});
