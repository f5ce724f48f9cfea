import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { startBot } from "../support/bot.ts";
import { lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { convert, createBare } from "./conversion.ts";
import { createGitSite } from "./site.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);
const { repository, remote, url, work, branch } = await createGitSite(sandbox);
await repository.createProject("/app", { "main.c": lines() });
await repository.mucc("alice", "Folders", "mkdir", "app/branches");
const appRemote = await createBare(sandbox);
const bot = await startBot(sandbox, {
  projects: {
    um: { url, git: { url: remote.directory } },
    app: { url: `${repository.svnUrl}/app`, style: "svn", git: { url: appRemote.directory } },
  },
});
const conversion = await convert(sandbox, repository, "um");
await conversion.publish(remote);

const say = (text: string, project = "um") =>
  bot.run("alice", text, { project, ticket: `${expect.getState().currentTestName} ${project}` });
async function confirmed(text: string, project = "um") {
  const preview = await say(text, project);
  expect(preview.text).toContain("Preview");
  const done = await say("confirm", project);
  expect(done.error).toBeUndefined();
  return { ...preview, revision: done.result.revision };
}
async function previewed(text: string, project = "um") {
  const preview = await say(text, project);
  await say("revert", project);
  return preview;
}

test("odd names, properties, links, replacements, authors and messages come out as in git svn", async () => {
  const { path } = await branch("odd");
  const at = (name: string) => repository.url(`${path}/${name}`);
  const set = (name: string, value: string, ...files: string[]) =>
    files.flatMap((file) => ["propset", name, value, at(file)]);
  const names = [" lead", "trail ", "e\u0301", "\u00e9", "README", "readme", "k: v", "\uFEFFbom", "w\\.git", ".GIT"];
  await repository.commit("DOM\\jo e", "", path, {
    ...Object.fromEntries(names.map((name) => [name, name])),
    ...{
      crlf: "a\r\nb\r\n",
      native: "$Id$\n",
      "d/": "",
      "d/x": "x",
      ".gitattributes": "* text\n",
      ".gitignore": "*\n",
    },
    ...{ ".gitmodules": "# None\n", script: "link b.f90" },
  });
  await repository.mucc(
    "constructor",
    "  Indented",
    ...set("svn:eol-style", "CRLF", "crlf"),
    ...set("svn:eol-style", "native", "native"),
    ...set("svn:keywords", "Id", "native"),
    ...set("own", "K 3\nPROPS-END\n\n", "d"),
  );
  const replace = (name: string, from: string) => ["rm", at(name), "cp", "HEAD", from, at(name)];
  await repository.mucc(
    "bob",
    "Swap",
    ...replace("d", "app/trunk/main.c"),
    ...replace("a.f90", "app/trunk"),
    "cp",
    "HEAD",
    path.slice(1),
    at("self"),
  );
  await repository.mucc(
    "bob",
    "Links",
    ...replace(".gitmodules", at("script")),
    "cp",
    "HEAD",
    at("script"),
    at("both"),
    ...set("svn:special", "*", ".gitmodules", "both"),
    ...set("svn:executable", "*", "both"),
  );

  expect((await confirmed("to-git odd")).text).toContain(
    "reserves: .GIT, .gitmodules, self/.GIT, self/w\\.git, w\\.git",
  );
  const oracle = await convert(sandbox, repository, "um", "--branches=um/branches/dev/alice");
  const [commits, expected] = [await remote.commits("alice/odd"), await oracle.revisions()];
  const authors = await oracle.git("log", "--reverse", "--format=%an <%ae>", "svn/trunk..svn/odd");
  expect(commits.map(({ author }) => author)).toEqual(authors.split("\n"));
  expect(commits.slice(1, 3).map(({ message }) => message.split("\n")[0])).toEqual([
    `r${commits[1].revision}`,
    "  Indented",
  ]);
  expect(commits.map(({ tree }) => tree)).toEqual(commits.map(({ revision }) => expected.get(revision).tree));
});

test.each([
  ["um", "/um/branches/dev/alice/undone", remote, "merge trunk --again"],
  ["app", "/app/branches/undone", appRemote, "merge trunk"],
])(
  "in %s, a reversed merge from the trunk is warned of, until it is merged again",
  async (project, path, bare, again) => {
    await branch(path, `/${project}/trunk`);
    await work(path);
    const theirs = await work(`/${project}/trunk`);
    await (project === "um" ? conversion : await convert(sandbox, repository, project)).publish(bare);
    await say("switch undone", project);
    const { revision } = await confirmed("merge trunk", project);
    await confirmed(`merge --reverse --revision ${revision}`, project);
    for (const words of ["to-git", "to-git --squash"]) {
      expect((await previewed(words, project)).text).toContain(`merged r${theirs} from the trunk, and then reversed`);
    }
    await confirmed(again, project);
    const { text, result } = await confirmed("to-git", project);
    expect(text).not.toContain("Warning");
    expect(await bare.git("diff", "--name-status", `main...${result.ref}`)).toMatch(/^A\tfile\d+$/);
  },
);

test("a second squash quotes only what the first lacks, even of the parent", async () => {
  const parent = await branch("parent");
  await work(parent.path);
  await branch("child", parent.path);
  await confirmed("to-git child --squash");
  const later = await work(parent.path);
  const { revision } = await confirmed("merge parent --into child");
  expect((await confirmed("to-git child --squash")).text).toContain("2 revisions as 1 new commit");
  const [, { message }] = await remote.commits("alice/child");
  expect(message.match(/^r\d+/gm)).toEqual([`r${later}`, `r${revision}`]);
});

test("a branch that was brought back or renamed carries on in its Git branch, and a child does not", async () => {
  const { path } = await branch("phoenix");
  const [name, last] = [path.slice(1), await work(path)];
  await confirmed("to-git phoenix");
  const first = await remote.commits("alice/phoenix");
  await branch("chick", path);
  expect((await say("to-git chick --name alice/phoenix")).error.code).toBe("exists");

  await repository.mucc("alice", "Gone", "rm", name);
  const back = await repository.mucc("alice", "Back", "cp", last, name, name);
  await confirmed("to-git phoenix");
  const renamed = await repository.mucc("alice", "Rename", "mv", name, "um/branches/dev/alice/firebird");
  await confirmed("to-git firebird --name alice/phoenix");
  expect(await remote.commits("alice/phoenix")).toMatchObject([...first, { revision: back }, { revision: renamed }]);
});

test("a conversion that is behind, renumbered or incomplete gives no wrong base, and no silent difference", async () => {
  const original = await repository.cat("/um/trunk/a.f90");
  const tried = await repository.commit("alice", "Try", "/um/trunk", { "a.f90": "other\n" });
  await conversion.publish(remote);
  const undone = await repository.commit("alice", "Undo", "/um/trunk", { "a.f90": original });
  await repository.setRevprop(undone, "svn:date", new Date(Date.now() + 60_000).toISOString().replace("Z", "000Z"));
  await bot.run("mia", "reindex fcm:um");
  await branch("based");
  expect((await say("to-git based")).text).toContain(`The conversion ends at r${tried}.`);

  await work("/um/trunk");
  const tip = await conversion.publish(remote);
  /** A commit of the conversion again, with its date, after some edits. */
  async function remade(commit: string, edit: (object: string) => string) {
    const input = edit(`${await remote.git("cat-file", "commit", commit)}\n`);
    const { stdout } = await execa("git", ["hash-object", "-w", "-t", "commit", "--stdin"], {
      cwd: remote.directory,
      input,
    });
    await remote.git("update-ref", "refs/heads/main", stdout);
    return stdout;
  }
  const base = await remade(`${tip}^`, (text) => text.replace(`@${undone} `, `@${tried} `));
  await remade(tip, (text) => text.replace(/^parent .*/m, `parent ${base}`).replace(/@\d+ /, `@${undone} `));
  expect((await previewed("to-git based")).result.base).toBe(base);

  await confirmed("merge trunk --into based");
  const lacking = await remote.git("rev-parse", `${tip}^^{tree}`);
  await remade(tip, (text) => text.replace(/^tree .*/, `tree ${lacking}`));
  expect((await previewed("to-git based")).text).toContain(`files for /um/trunk@${undone + 2} differ`);
  await conversion.publish(remote);
});
