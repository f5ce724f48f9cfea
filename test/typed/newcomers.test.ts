import { expect, test } from "vitest";
import { parseCommand } from "../../src/commands/parse-command.ts";
import { tracCommands } from "../../src/comments/trac-commands.ts";

function refusalOf(typed: string) {
  try {
    parseCommand(typed);
  } catch (error) {
    return { ...error, message: error.message, offers: error.document.flatMap((block) => block.command ?? []) };
  }
  throw new Error(`"${typed}" was not refused.`);
}

test.each([
  ["merge trunk # merge changes from the trunk", "merge trunk"],
  ["merge trunk   ## 'tis the \"trunk --into x", "merge trunk"],
  ["merge # 2 revisions are waiting", "merge"],
  ["bc fix -k #23 # for the drag", "bc fix -k #23"],
  ["merge fix into trunk", "merge fix --into trunk"],
  ["Merge From fix To trunk --dry-run", "merge fix --into trunk --dry-run"],
  ["merge into trunk", "merge --into trunk"],
  ["merge from trunk", "merge trunk"],
  ["switch to fix", "switch fix"],
  ["branch create foo", "branch-create foo"],
  ["br new foo -k 3", "branch-create foo -k 3"],
  ["create-branch foo", "branch-create foo"],
  ["create_branch foo", "branch-create foo"],
  ["create branch foo from fix", "branch-create foo fix --bob"],
  ["delete branch foo", "branch-delete foo"],
  ["branch rm foo", "branch-delete foo"],
  ["list-branches -a", "branch-list -a"],
  ["branches", "branch-list"],
  ["branch list", "branch-list"],
  ["copy trunk to tags/v1", "copy trunk tags/v1"],
])("%j is read as %j", (typed, meant) => {
  expect(parseCommand(typed)).toEqual(parseCommand(meant));
});

test.each([
  ['ci -m "Fix # of levels"', { options: { message: "Fix # of levels" } }],
  ["switch #21", { args: { branch: "#21" } }],
  ["propset colour #fff a#b", { args: { value: "#fff" } }],
  ['merge "into" trunk', { args: { source: "into" }, options: { into: undefined } }],
  ["merge -m from trunk", { args: { source: "trunk" }, options: { message: "from" } }],
  ["bc from trunk", { args: { name: "from", source: "trunk" } }],
  ["move a to", { args: { destination: "to" } }],
  ["list branches", { name: "list" }],
  ["branch --info create", { name: "branch-info", args: { branch: "create" } }],
])("%j keeps its meaning", (typed, parsed) => {
  expect(parseCommand(typed)).toMatchObject(parsed);
});

test("a quote in a comment does not swallow the next command", () => {
  const found = tracCommands('/fcm switch x # the "old one\n/fcm commit -m "Fix"');
  expect(found.map(({ line }) => parseCommand(line).name)).toEqual(["switch", "commit"]);
});

test.each([
  ["yes", ["confirm"]],
  ["Yes, please", ["confirm"]],
  ["ok 7k2q9d", ["confirm 7k2q9d"]],
  ["cancel", ["revert"]],
  ["abort", ["revert"]],
  ["undo", ["revert", "merge --reverse"]],
  ["undo r12", ["merge --reverse --revision r12"]],
  ["tag", ["copy trunk tags/NAME"]],
  ["tag trunk as vn1.0", ["copy trunk tags/vn1.0"]],
  ["prune", ["stale --prune"]],
  ['resolved "a b.f90"', ['conflicts "a b.f90"', 'resolve "a b.f90" --accept theirs']],
  ["gui", ["login"]],
  ["pull", ["merge"]],
  ["push", ["merge --into trunk"]],
  ["merge --abort", ["revert"]],
  ["merge --reintegrate fix", ["merge --into trunk"]],
  ["switch -c fix", ["branch-create NAME"]],
])("%j is refused, with lines that can be sent: %j", (typed, offers) => {
  expect(refusalOf(typed)).toMatchObject({ code: "usage", offers });
  for (const offer of offers) expect(() => parseCommand(offer)).not.toThrow();
});

test.each([
  ["commit --dry-run -m x", "it is always a dry run"],
  ["bc x --dry-run", "it commits at once"],
  ["switch --relocate svn://a svn://b", "no checkout to move"],
  ["merge trunk --yes", "before seeing it"],
  ["branch-delete # 21", "one word too many"],
  ["switch trunk #back again", "put a space after #"],
])("%j is told why not", (typed, reason) => {
  expect(refusalOf(typed).message).toContain(reason);
});
