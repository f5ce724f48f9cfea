import { globSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { z } from "zod";
import { extendEnvFile, readEnvFile } from "../../cli/env-file.ts";
import { configText } from "../../cli/init/config-text.ts";
import { loadSetup } from "../../cli/settings.ts";
import { readSettings } from "../../runner/config/read-settings.ts";
import { configSchema } from "../../runner/config/schema.ts";
import { buildManifest } from "../../runner/loop/manifest.ts";
import { createServices } from "../../runner/services/services.ts";
import { readSiteKeywords } from "../../src/conventions/site-keywords.ts";
import { decodeSettingsFile } from "../../src/decode-text.ts";
import { createSandbox } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const PROJECT = '[projects.um]\nurl = "svn://svn.example.org/repo/um"\n';
const SEEDED = { seed: 7, numRuns: 300 };

function load(files: Record<string, string | Buffer>, env = {}) {
  const folder = sandbox.folder("config");
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  const setup = loadSetup(join(folder, "fcm-bot.toml"), env);
  buildManifest(setup.config, createServices(setup));
  return setup;
}

function complaint(files: Record<string, string>, env = {}) {
  try {
    load(files, env);
  } catch (error) {
    return error.message.replaceAll(/\/\S*\/config-\w+\//g, "DIR/");
  }
  return "none";
}

describe("a mistake is reported with its file and key", () => {
  test.each([
    ["", "projects: needs at least one [projects.NAME] table, with a url."],
    ["[projects.um]", "projects.um.url: is missing."],
    ['[projects.um]\nurl = "svn.example.org/um"', "projects.um.url: must start with svn://"],
    ['[projects.um]\nurl = "svn://host/a/../b"', 'projects.um.url: must not hold "..".'],
    ['[projects."u m"]\nurl = "svn://host/um"', 'projects["u m"]: may hold only letters'],
    [`lisen = "x:1"\n${PROJECT}`, "lisen: is not a setting. Did you mean listen?"],
    [`listen = 8787\n${PROJECT}`, "listen: must be text, in quotes."],
    [`listen = "localhost:99999"\n${PROJECT}`, "listen: must have a port below 65536."],
    [`public_url = "fcm.example.org"\n${PROJECT}`, "public_url: must be a URL that starts with https://"],
    [`set_author = "yes"\n${PROJECT}`, "set_author: must be true or false, without quotes."],
    [`${PROJECT}state_dir = "x"`, "projects.um.state_dir: is not a setting of this table. Move it to the top"],
    [`${PROJECT}revisions = { vn1.0 = 3 }`, "projects.um.revisions.vn1: must be a revision number. A name with a dot"],
    [`${PROJECT}revisions = { a = "" }`, "projects.um.revisions.a: must be a revision number."],
    [`${PROJECT}[users.al]\nrole = "maintaner"`, "users.al.role: must be one of none, reader, developer, maintainer."],
    [`${PROJECT}[users.al]\nroles = { un = "none" }`, 'users.al.roles.un: there is no project "un". Did you mean um?'],
    [`${PROJECT}[github]\nrepos = { "a/b" = "un" }`, 'github.repos["a/b"]: there is no project "un".'],
    [`${PROJECT}[trac.t]\nurl = "https://t"\nprojects = "un"`, 'trac.t.projects: there is no project "un".'],
    [`${PROJECT}${PROJECT.replace("um]", "UM]")}`, "projects.UM: differs from another project only in letter case"],
    [`${PROJECT}[[reports]]\ncommand = "stale"\nto = "slack:C1"`, "reports[0].schedule: is missing."],
    [`${PROJECT}[users.al]\nrole = developer`, /line 4, role: .* Text goes in quotes/],
    [`${PROJECT}[users.al]\nrole = “developer”`, /line 4, role: .* Replace the curly quotes/],
    [`state_dir\u00A0= "x"\n${PROJECT}`, /line 1, state_dir: .* Replace the no-break spaces/],
    [`state_dir = "C:\\qa"\n${PROJECT}`, /line 1, state_dir: .* in single quotes/],
    [`keyword_files = ["gone.cfg"]\n${PROJECT}`, "keyword_files: there is no file DIR/gone.cfg."],
    [
      `${PROJECT}[users.al]\ngithub = "Al"\n[users.bo]\ngithub = "al"\n[github]`,
      'users.bo.github: "al" is already al\'s account.',
    ],
  ])("%j", (text, expected) => {
    const said = complaint({ "fcm-bot.toml": text }, { GITHUB_TOKEN: "unused" });
    expect(said).toMatch(/^DIR\/fcm-bot\.toml: /);
    expect(said).toMatch(expected);
  });

  test("and so are all the others, at once", () => {
    expect(complaint({ "fcm-bot.toml": `listen = 1\n${PROJECT}[users.al]\nrol = "reader"` }).split("\n")).toEqual([
      "DIR/fcm-bot.toml: listen: must be text, in quotes.",
      "DIR/fcm-bot.toml: users.al.rol: is not a setting. Did you mean role?",
    ]);
  });

  test.each([
    [`${PROJECT}[github]\ntoken = "hunter2!"`, "github.token: is not a setting. Secrets go in the environment"],
    [`${PROJECT}password_env = "hunter2!"`, "password_env: must be the name of a variable"],
    [`${PROJECT}password = hunter2!`, "line 3, password:"],
    ['[projects.um]\nurl = "https://bot:hunter2!@host/um"', "must not hold a password"],
  ])("without repeating the secret in %j", (text, expected) => {
    expect(complaint({ "fcm-bot.toml": text })).toContain(expected);
    expect(complaint({ "fcm-bot.toml": text })).not.toContain("hunter2");
  });

  test.each([
    ["location{primary}[a] = $NOWHERE/a", "DIR/k.cfg, line 1: $NOWHERE is not set."],
    ["\nrevision[um:vn1] = soon", "DIR/k.cfg, line 2: write a revision keyword as in"],
    ["just some words", 'DIR/k.cfg, line 1: cannot read "just some words".'],
    ["include = k.cfg", "DIR/k.cfg includes itself."],
  ])("in the keyword file %j", (text, expected) => {
    expect(complaint({ "fcm-bot.toml": `keyword_files = ["k.cfg"]\n${PROJECT}`, "k.cfg": text })).toContain(expected);
  });

  test.each([
    ["A=1\nSVN_PASSWORD=ab#cd", "DIR/.env: line 2, SVN_PASSWORD: holds a #. Put it in straight single quotes."],
    ["SVN_PASSWORD=“ab”", "DIR/.env: line 1, SVN_PASSWORD: is in curly quotes. Put it in straight single quotes."],
    ["FCM_BOT_LOG_LEVEL=loud", "FCM_BOT_LOG_LEVEL must be one of debug, info, warn, error, silent."],
    ["FCM_BOT_LISTEN=8787", 'FCM_BOT_LISTEN must be a host and a port, such as "127.0.0.1:8787".'],
  ])("in the secrets %j", (text, expected) => {
    expect(complaint({ "fcm-bot.toml": PROJECT, ".env": text })).toBe(expected);
  });
});

const crlf = (text: string) => text.replaceAll("\n", "\r\n");
const WAYS_TO_SAVE = {
  "UTF-8": (text: string) => Buffer.from(text),
  "UTF-8 with a byte-order mark": (text: string) => Buffer.from(`\uFEFF${text}`),
  CRLF: (text: string) => Buffer.from(crlf(text)),
  "CR alone": (text: string) => Buffer.from(text.replaceAll("\n", "\r")),
  "UTF-16LE with CRLF": (text: string) => Buffer.from(`\uFEFF${crlf(text)}`, "utf16le"),
  "UTF-16LE with no mark": (text: string) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
  "Latin-1": (text: string) => Buffer.from(text, "latin1"),
  "no last newline": (text: string) => Buffer.from(text.trimEnd()),
};

test.each(Object.entries(WAYS_TO_SAVE))("files saved as %s read the same as clean ones", (_way, save) => {
  const { config, env } = load({
    "fcm-bot.toml": save(`keyword_files = ["k.cfg"]\n${PROJECT}# Météo\n[users."zoë"]\nrole = "maintainer"\n`),
    "k.cfg": save("$root = svn://host/météo\nlocation{primary}[um] = \\\n  $root/um # x\nrevision[um:vn1.0] = 12\n"),
    ".env": save("FCM_BOT_API_TOKEN=abc\nexport SVN_PASSWORD='pâté # 1'\n"),
  });
  expect(config.users).toMatchObject({ zoë: { role: "maintainer" } });
  expect(config.siteKeywords.locations).toEqual(new Map([["um", "svn://host/météo/um"]]));
  expect(config.siteKeywords.revisions).toEqual(new Map([["um", new Map([["vn1.0", 12]])]]));
  expect(env).toEqual({ FCM_BOT_API_TOKEN: "abc", SVN_PASSWORD: "pâté # 1" });
});

test("paths start at the file, and the environment comes before .env and the file", () => {
  const files = { "fcm-bot.toml": `state_dir = "s"\n${PROJECT}`, ".env": "A=file\nB=file" };
  const { config, env } = load(files, { A: "environment" });
  expect(config.state_dir).toBe(join(config.file, "../s"));
  expect(env).toEqual({ A: "environment", B: "file" });
  expect(load(files, { FCM_BOT_LISTEN: "0.0.0.0:1", FCM_BOT_STATE_DIR: "/var/x" }).config).toMatchObject({
    listen: "0.0.0.0:1",
    state_dir: "/var/x",
  });
});

describe("whatever the text", () => {
  test("each encoding gives it back", async () => {
    const texts = fc.string({ unit: "grapheme" }).map((text) => `# ${text}\n`);
    const ways = Object.entries(WAYS_TO_SAVE).filter(([way]) => /UTF|CR/.test(way));
    await fc.assert(
      fc.property(texts, fc.constantFrom(...ways), (text, [, save]) => {
        expect(decodeSettingsFile(save(text))).toBe(text);
      }),
      SEEDED,
    );
  });

  test("a configuration is read, or each mistake has a place and a cause", async () => {
    const keys = ["listen", "projects", "users", "reports", "svn", "url", "role", "roles", "x", "__proto__"];
    const values = ['"a"', "1", "[]", "[1]", "{}", "{ a = 1 }", "true", "2020-01-01", "", '"svn://h/a"'];
    const [key, value] = [fc.constantFrom(...keys), fc.constantFrom(...values)];
    const lines = fc.oneof(
      fc.tuple(key, value).map((parts) => parts.join(" = ")),
      fc.array(key, { minLength: 1, maxLength: 2 }).map((path) => `[${path.join(".")}]`),
    );
    await fc.assert(
      fc.property(fc.array(lines, { maxLength: 5 }), (chosen) => {
        const read = readSettings(`${chosen.join("\n")}\n${PROJECT}`);
        if (!Array.isArray(read)) expect(read.projects.um.url).toBe("svn://svn.example.org/repo/um");
        else
          for (const mistake of read) expect(mistake).toEqual({ key: expect.any(String), problem: expect.any(String) });
      }),
      SEEDED,
    );
  });

  test("a keyword file is read, or the line at fault is named", async () => {
    const pieces = [
      "location{primary}",
      "revision",
      "[um]",
      "[um:v]",
      " = ",
      "$a",
      "\\",
      "#",
      "\n",
      "12",
      "set::url::x ",
    ];
    await fc.assert(
      fc.property(fc.array(fc.constantFrom(...pieces)), (chosen) => {
        const source = { variables: {}, read: () => ({ path: "k.cfg", text: chosen.join("") }) };
        try {
          readSiteKeywords(["k.cfg"], source);
        } catch (error) {
          expect(error.message).toMatch(/^k\.cfg, line \d+: /);
        }
      }),
      SEEDED,
    );
  });

  test("init writes a user id so that it reads back", async () => {
    await fc.assert(
      fc.property(fc.string({ unit: "binary", minLength: 1 }), (id) => {
        const scanned = {
          projects: [{ name: "a.b", url: "svn://h/a" }],
          people: [{ id, branches: 1, trunkCommits: 0 }],
        };
        const choices = { svnAccount: id, keywordFiles: [], trackers: [], maintainers: [id] };
        expect(Object.keys(readSettings(configText(scanned, choices)).users)).toEqual([id]);
      }),
      SEEDED,
    );
  });

  test("init writes a password so that it reads back", async () => {
    const passwords = fc.string({ minLength: 1 }).filter((password) => !password.includes("`"));
    await fc.assert(
      fc.asyncProperty(passwords, async (password) => {
        const file = join(sandbox.folder("env"), ".env");
        await extendEnvFile(file, { SVN_PASSWORD: password });
        expect(readEnvFile(file)).toEqual({ SVN_PASSWORD: password });
      }),
      SEEDED,
    );
  });
});

test("adding secrets keeps those that are there, and hides the file", async () => {
  const file = join(sandbox.folder("env"), ".env");
  writeFileSync(file, "A=mine", { mode: 0o644 });
  expect(await extendEnvFile(file, { A: "fresh", B: "fresh" })).toEqual(["B"]);
  expect(readFileSync(file, "utf8")).toBe("A=mine\nB=fresh\n");
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

describe("docs/configuration.md", () => {
  const page = readFileSync("docs/configuration.md", "utf8");

  test("has every key", () => {
    const keys = new Set<string>();
    JSON.stringify(z.toJSONSchema(configSchema, { io: "input" }), (name, value) => {
      if (name === "properties") for (const key of Object.keys(value)) keys.add(key);
      return value;
    });
    expect(keys).toContain("response_hosts");
    expect([...keys].filter((key) => !new RegExp(`\`\\[*${key}[.\\]\`]`).test(page))).toEqual([]);
  });

  test("has every variable", () => {
    const source = globSync("{cli,runner,workers}/**/*.ts").map((file) => readFileSync(file, "utf8"));
    const names = source
      .join()
      .match(/\b(FCM_BOT_[A-Z_]+|(GITHUB|SLACK|MATTERMOST|SVN)_\w*(TOKEN|SECRET|KEY|APP_ID|PASSWORD))\b/g);
    expect(names).toContain("GITHUB_APP_ID");
    expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
  });

  test("opens with an example that loads", () => {
    const [, example] = /```toml\n(.*?)```/s.exec(page);
    expect(load({ "fcm-bot.toml": example }).config.reports).toHaveLength(1);
  });
});
