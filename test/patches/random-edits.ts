import { chmodSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { lines } from "../support/repository.ts";

const latin1 = (text: string) => Buffer.from(text, "latin1");
const noise = (length: number) =>
  latin1(Array.from({ length }, (_, at) => String.fromCharCode((at * at) % 251)).join(""));

export const FILES = {
  "plain.f90": lines(),
  "src/": "",
  "src/keep": "stays\n",
  "src/a b.f90": lines({ 3: "", 4: "", 20: "" }),
  "src/météo.f90": lines({ 5: "température à" }),
  "src/latin1.f90": latin1(lines({ 5: "caf\xe9" })),
  "src/dos.bat": lines().replaceAll("\n", "\r\n"),
  "src/mac.txt": lines().replaceAll("\n", "\r"),
  "src/native.f90": lines({ 1: "native" }),
  "src/crlf.f90": lines({ 1: "crlf" }).replaceAll("\n", "\r\n"),
  "src/keywords.f90": lines({ 2: "! $Id$", 9: "! $Rev::      $ and $Date$" }),
  "src/unended": "one\ntwo",
  "b/": "",
  "b/keep": "stays too\n",
  "b/run.sh": lines({ 1: "#!/bin/sh" }),
  "old/": "",
  "old/deep/": "",
  "old/x": "x\n",
  "old/deep/y": "y\n",
  "marked/": "",
  "marked/z": "z\n",
  "data.bin": noise(3000),
  empty: "",
  latest: "link plain.f90",
};

export const PROPERTIES = [
  ["svn:eol-style", "native", "src/native.f90"],
  ["svn:eol-style", "CRLF", "src/crlf.f90"],
  ["svn:keywords", "Id Revision", "src/keywords.f90"],
  ["svn:executable", "*", "b/run.sh"],
  ["svn:mime-type", "application/octet-stream", "data.bin"],
  ["svn:special", "*", "latest"],
  ["owner", "physics", "marked"],
];

/** What an edit needs a patch to be able to say. A producer that cannot say it is not tried on that edit. */
export type Need = "properties" | "modes" | "empty files" | "deleted empty files" | "new line ends" | "new folders";

export interface Author {
  cwd: string;
  svn(...args: string[]): Promise<string>;
  pick<T>(choices: readonly T[]): T;
  /** A word that is used nowhere else. */
  token(): string;
  needs: Set<Need>;
}

const TEXTS = Object.keys(FILES).filter((name) => /\.(f90|bat|txt|sh)$|unended/.test(name));
const WITHOUT_PROPERTIES = ["plain.f90", "src/a b.f90", "src/météo.f90", "src/latin1.f90", "src/unended"];
const AWKWARD = [
  "",
  " ",
  "-- x",
  "++ y",
  "Index: z",
  "@@ -1 +1 @@",
  "\\",
  "\ttab ",
  "diff --git a/x b/x",
  "From me",
  "=3D",
];
const NAMES = ["new.f90", "src/new file", "b/ü.txt", "made/deep/er.f90", 'src/q"uote', "a@b"];

const read = ({ cwd }: Author, name: string) => readFileSync(join(cwd, name), "latin1");
const write = ({ cwd }: Author, name: string, text: string) => writeFileSync(join(cwd, name), latin1(text));

/** Each takes the one path that it may touch, so that no two edits meet. */
type Edit = [paths: readonly string[], make: (author: Author, path: string) => unknown];

async function add(author: Author, name: string, text: string) {
  mkdirSync(dirname(join(author.cwd, name)), { recursive: true });
  write(author, name, text);
  await author.svn("add", "--parents", `${name}@`);
}

function editLines(author: Author, name: string, like = name) {
  const { pick, token } = author;
  const text = read(author, name);
  const end = /\r\n|\r|\n/.exec(text)?.[0] ?? "\n";
  const all = text.split(end);
  const accent = like.includes("latin1") ? "\xfc" : "\xc3\xa0";
  for (let left = pick([1, 1, 2, 3]); left > 0; left--) {
    const added = [token() + pick(["", "", accent]), ...pick([[], [pick(AWKWARD)]])];
    all.splice(pick([...all.keys(), all.length]), pick([0, 1, 2]), ...added);
  }
  write(author, name, all.join(end));
}

async function copyOrMove(author: Author, name: string, verb: string) {
  const to = `b/${author.token()}`;
  await author.svn(verb, name, to);
  if (author.pick([true, false])) editLines(author, to, name);
}

const needing =
  (need: Need, make: Edit[1]): Edit[1] =>
  (author, path) => {
    author.needs.add(need);
    return make(author, path);
  };

export const EDITS: Edit[] = [
  [TEXTS, editLines],
  [TEXTS, editLines],
  [TEXTS, editLines],
  [TEXTS, editLines],
  [NAMES, (author, name) => add(author, name, `${author.token()}\n${author.pick(AWKWARD)}${author.pick(["", "\n"])}`)],
  [NAMES, needing("new line ends", (author, name) => add(author, name, `${author.token()}\r\n`))],
  [NAMES, needing("empty files", (author, name) => add(author, name, ""))],
  [NAMES, (author, name) => add(author, name, `\0\x01\xff${author.token()}`)],
  [[...TEXTS, "old", "data.bin", "latest", "marked"], (author, name) => author.svn("delete", name)],
  [["old"], (author, name) => author.svn("delete", name)],
  [["empty"], needing("deleted empty files", (author, name) => author.svn("delete", name))],
  [["empty"], (author, name) => write(author, name, `${author.token()}\n`)],
  [TEXTS, (author, name) => write(author, name, "")],
  [WITHOUT_PROPERTIES, (author, name) => copyOrMove(author, name, "move")],
  [WITHOUT_PROPERTIES, (author, name) => copyOrMove(author, name, "copy")],
  [["old"], (author, name) => author.svn("move", name, author.token())],
  [["data.bin"], (author, name) => write(author, name, read(author, name) + author.token())],
  [
    ["plain.f90"],
    needing("new line ends", (author, name) => write(author, name, read(author, name).replaceAll("\n", "\r\n"))),
  ],
  [
    WITHOUT_PROPERTIES,
    async (author, name) => {
      await author.svn("delete", name);
      await add(author, name, `${author.token()}\n`);
    },
  ],
  [
    ["plain.f90", "old"],
    async (author, name) => {
      await author.svn("delete", name);
      await add(author, name === "old" ? name : `${name}/inside`, `${author.token()}\n`);
    },
  ],
  [
    ["latest", "link"],
    async ({ cwd, svn, token }, name) => {
      rmSync(join(cwd, name), { force: true });
      symlinkSync(token(), join(cwd, name));
      if (name === "link") await svn("add", name);
    },
  ],
  [
    ["plain.f90", "b/run.sh"],
    needing("modes", async ({ cwd, svn }, name) => {
      await (name === "plain.f90"
        ? svn("propset", "svn:executable", "*", name)
        : svn("propdel", "svn:executable", name));
      chmodSync(join(cwd, name), name === "plain.f90" ? 0o755 : 0o644);
    }),
  ],
  [
    [".", "marked", "plain.f90"],
    needing("properties", ({ svn, token, pick }, name) =>
      svn("propset", "owner", token() + pick(["", "\n", "\né\n"]), name),
    ),
  ],
  [["marked"], needing("properties", ({ svn }, name) => svn("propdel", "owner", name))],
  [
    ["src/dos.bat", "src/native.f90"],
    needing("properties", ({ svn, pick }, name) => svn("propset", "svn:eol-style", pick(["LF", "CRLF"]), name)),
  ],
  [["src/keywords.f90"], needing("properties", ({ svn }, name) => svn("propset", "svn:keywords", "Id Rev Date", name))],
  [
    ["folder"],
    needing("properties", async ({ svn, needs }, name) => {
      needs.add("new folders");
      await svn("mkdir", name);
      await svn("propset", "svn:ignore", "*.o", name);
    }),
  ],
];
