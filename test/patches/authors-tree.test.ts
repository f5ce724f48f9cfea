import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { applyToCheckout } from "../../runner/patches/apply-to-checkout.ts";
import { planPatch } from "../../runner/patches/plan-patch.ts";
import { readPatch } from "../../src/patches/read-patch.ts";
import { runProgram } from "../support/bot.ts";
import { fenced, useSite } from "../support/site.ts";
import { botsViewOf } from "./bots-view.ts";

const site = useSite(undefined, 16);
const FULL = "svn diff --git --show-copies-as-adds";
const GIT_BASE = "git init -q; echo .svn > .git/info/exclude; git add -A; git write-tree > .git/base";
const GIT_DIFF = "git add -A; git diff --cached --binary $(cat .git/base)";

interface Case {
  /** Shell commands. All that `before` makes is committed. `ps` sets a property, and `add` adds whatever is new. */
  before: string;
  edit: string;
  diff?: string;
  attach?: true;
}

const CASES: Record<string, Case> = {
  "keywords that are added, dropped, custom or of fixed width": {
    before: `for f in a b c d; do printf '$Id$\n$Rev::   $ $Mine$\n$Date: kept $\nx\n' > $f; done; add
      ps svn:keywords 'Id Rev' a b; ps svn:keywords 'Mine=%r%_%a id' c`,
    edit: `svn -q pd svn:keywords a; head -2 b >> b; echo '$Rev:$ $Id: $ $Id:x$' >> b; echo y >> c
      ps svn:keywords Date d`,
  },
  "each svn:eol-style, edited and changed": {
    before: `for s in native LF CRLF CR; do printf '1\n2\n3\n' | tee $s > to$s; done; printf '1\r\n2\r\n' > off; add
      for s in native LF CRLF CR; do ps svn:eol-style $s $s; done; ps svn:eol-style CRLF off`,
    edit: `for s in native LF CRLF CR; do sed -i s/2/two/ $s; ps svn:eol-style $s to$s; done; svn -q pd svn:eol-style off`,
    attach: true,
  },
  "pasted edits to CRLF files, with and without a style": {
    before: `printf '1\r\n2\r\n3' | tee a > b; add; ps svn:eol-style CRLF a`,
    edit: `printf '\r\n4\r\n' | tee -a a >> b`,
    diff: "svn diff | tr -d '\r'",
  },
  "a last line end that comes or goes": {
    before: `printf a > gains; echo a > loses; printf 'a\nb' > keeps; printf 'a\r' > cr; echo > blank; add`,
    edit: `echo >> gains; printf a > loses; sed -i s/a/c/ keeps; printf 'a\rb\r' > cr; echo >> blank`,
    attach: true,
  },
  "links that are changed, deleted, or put in a file's place": {
    before: "echo f > f; ln -s f moved; ln -s f gone; ln -s f was; add",
    edit: "ln -sfn 'no where' moved; svn -q rm gone was f; echo text > was; ln -s was f; add",
    diff: "svn diff --notice-ancestry",
  },
  "links and modes from git": {
    before: "echo f > f; echo x > x; chmod +x x; ln -s f l; ln -s f was; add",
    edit: `${GIT_BASE}; svn -q mv l m; svn -q rm was; echo text > was; svn -q add was; svn -q pd svn:executable x`,
    diff: GIT_DIFF,
  },
  "properties that are empty, long, or look like a patch": {
    before: "mkdir d; echo f > f; add; ps long \"$(seq 20)\" f; ps none '' f; ps svn:ignore '*.o' d",
    edit: `ps long "$(seq 20 | sed 's/^2$/x/;s/19/y/')" f; svn -q pd none f; ps empty '' d; ps svn:ignore $'*.o\n\n*.mod' d
      ps odd $'Index: f\n## -1 +1 ##\nAdded: x\n' .; ps svn:needs-lock '*' f`,
  },
  "new empty files, with and without properties": {
    before: "mkdir one; echo x > one/__init__.py; echo y > one/y.py; add",
    edit: "mkdir two; : > two/__init__.py; echo z > two/y.py; : > e; add; ps svn:eol-style native e",
    diff: "svn diff --git",
  },
  "a replaced folder, and a replaced file that had properties": {
    before: "mkdir d; echo 1 > d/same; echo 2 > d/gone; echo f > f; add; ps k v f d",
    edit: "svn -q rm d f; mkdir d; echo 3 > d/same; echo 4 > d/new; echo g > f; add",
    diff: "svn diff --notice-ancestry",
  },
  "a file and a folder that change places": {
    before: "mkdir -p d/e; echo 1 > d/e/x; echo f > f; add; ps k v f d",
    edit: "svn -q rm d f; echo 2 > d; mkdir f; echo 3 > f/y; add; ps j w f",
  },
  "odd names": {
    before: `for f in 'a@1' ' lead' '-x' 'p%20#?' 'b (deleted)' 'c (revision 1)' '日本'; do echo 1 > "./$f"; done; add`,
    edit: `for f in *; do echo 2 >> "./$f"; done; mkdir 'a b' b; echo n > 'a b/c b'; echo n > b/b; add`,
    diff: FULL,
  },
  "a moved folder with an edit in it": {
    before: "mkdir -p d/e; seq 9 > d/x; echo y > d/e/y; add; ps svn:keywords Id d/x",
    edit: "svn -q mv d n; echo 10 >> n/x",
    diff: "svn diff --show-copies-as-adds",
  },
  "a moved file and a copied one that have properties": {
    before: "echo '$Id$' | tee a > b; add; ps svn:keywords Id a b; ps svn:eol-style CRLF a; ps k v b",
    edit: "svn -q mv a m; svn -q cp b c; svn -q pd k c; echo more >> c",
    diff: FULL,
    attach: true,
  },
  "repeated context": {
    before: "for i in 1 2 3 4; do seq 9; done > a; add",
    edit: "sed -i '14d;32s/$/x/' a",
  },
  "binary files, one of them with no type": {
    before: `printf '\\0a' | tee a > b; add`,
    edit: `printf '\\0b' | tee a > c; svn -q rm b; add; svn -q pd svn:mime-type c`,
    diff: FULL,
    attach: true,
  },
};

test.for(Object.entries(CASES))("the commit is the author's own, for %s", async ([, each]) => {
  const { repository, sandbox, bot } = site;
  const project = await site.project({ kept: "kept\n" });
  const sh = (cwd: string, script: string) =>
    execa("bash", ["-ec", `add() { svn -q add --force .; }; ps() { svn -q propset "$@"; }; ${script}`], {
      cwd,
      env: { LC_ALL: "C.UTF-8", HOME: sandbox.folder("home") },
    });
  const trunk = await repository.checkout(project.trunk);
  await sh(trunk, each.before);
  await repository.svn(["commit", "-m", "Before"], trunk);
  const path = await project.branch("alice", "x");
  const [authors, rebuilt] = [`${path}-author`, `${path}-rebuilt`];
  const copies = [authors, rebuilt].flatMap((to) => ["cp", "HEAD", repository.url(path), repository.url(to)]);
  const revision = await repository.mucc("alice", "Copies", ...copies);

  const cwd = await repository.checkout(authors);
  const file = join(sandbox.folder("patch"), "fix.diff");
  await sh(cwd, `${each.edit}; { ${each.diff ?? "svn diff"}; } > ${file}`);
  await repository.svn(["commit", "-m", "The author's own"], cwd);
  const differences = (from: string) =>
    repository.svn(["diff", "--force", repository.url(authors), repository.url(from)]);

  if (each.attach) {
    const options = ["--config", bot.configFile, "--as", "alice", "--in", project.name, "--attach", file];
    expect((await runProgram(["run", ...options, "commit", "-m", "Fix"], { env: bot.env })).all).toContain("Preview");
  } else await project.ok("alice", fenced("commit -m Fix", readFileSync(file, "utf8")));
  await project.ok("alice", "confirm");
  expect(await differences(path)).toBe("");

  const botsView = botsViewOf(repository.fileUrl, sandbox);
  const target = { path: rebuilt, revision };
  const { operations } = await planPatch(botsView, readPatch(readFileSync(file)), { target, skipped: [] });
  const directory = await repository.checkout(rebuilt);
  await applyToCheckout(botsView, { directory, path: rebuilt }, operations);
  await repository.svn(["commit", "-m", "Rebuilt"], directory);
  expect(await differences(rebuilt), "in a working copy").toBe("");
});
