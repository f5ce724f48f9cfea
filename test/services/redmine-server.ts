import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { freePort, type Sandbox, until } from "../support/sandbox.ts";

const keyOf = (login: string) => `redminekeyfor${login.replace("-", "")}`;

export const REDMINE_SECRETS = { REDMINE_API_KEY: keyOf("fcm-bot") };

/** Debian's real Redmine, with the projects `um` and `other`. The bot's role has the least that the docs ask for. */
export async function startRedmine(sandbox: Sandbox) {
  const instance = sandbox.folder("redmine");
  for (const folder of ["config", "log", "tmp", "files"]) mkdirSync(join(instance, folder));
  const database = { adapter: "sqlite3", database: join(instance, "redmine.db"), timeout: 30_000, pool: 32 };
  writeFileSync(join(instance, "config/database.yml"), JSON.stringify({ production: database }));
  writeFileSync(join(instance, "config/secret_key.txt"), "secret-for-tests");

  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const server = execa("ruby", [join(import.meta.dirname, "redmine-server.rb"), String(port)], {
    cwd: "/usr/share/redmine",
    // Debian looks for an instance below its own folder.
    env: { RAILS_ENV: "production", REDMINE_INSTANCE: `../../../..${instance}`, LC_ALL: "C.UTF-8" },
    reject: false,
    all: true,
  });
  let failure: string | undefined;
  void server.then(({ all, message }) => (failure = all || message));
  sandbox.defer(async () => server.kill("SIGKILL") && (await server));
  await until("Redmine", async () => failure ?? (await fetch(`${url}/robots.txt`).catch(() => false)), 600);
  if (failure !== undefined) throw new Error(`Redmine did not start:\n${failure}`);

  async function api(login: string, method: string, path: string, body?: object) {
    const headers = { "x-redmine-api-key": keyOf(login), "content-type": "application/json" };
    const response = await fetch(url + path, { method, headers, body: body && JSON.stringify(body) });
    const text = await response.text();
    if (!response.ok) throw new Error(`Redmine answered ${response.status} for ${path}: ${text}`);
    return text.trim() ? JSON.parse(text) : undefined;
  }

  const journals = async (issue: number): Promise<{ id: number; notes: string; user: { name: string } }[]> =>
    (await api("mia", "GET", `/issues/${issue}.json?include=journals`)).issue.journals;
  const replies = async (issue: number) =>
    (await journals(issue)).filter(({ user }) => user.name.startsWith("fcm-bot")).map(({ notes }) => notes);
  const update = (issue: number, login: string, fields: object) =>
    api(login, "PUT", `/issues/${issue}.json`, { issue: fields });

  return {
    url,
    api,
    journals,
    replies,
    update,
    open: async (login: string, fields: object = {}): Promise<number> =>
      (await api(login, "POST", "/issues.json", { issue: { project_id: "um", subject: "An issue", ...fields } })).issue
        .id,
    /** Adds a note, and gives the text of the bot's reply. */
    async say(issue: number, login: string, notes: string) {
      const before = (await replies(issue)).length;
      await update(issue, login, { notes });
      return until("a reply", async () => (await replies(issue))[before]);
    },
    requests: async () => Number(await (await fetch(`${url}/test/requests`)).text()),
    /** Stops its clock at a time, or lets it run again. */
    setClock: (time?: number) => fetch(`${url}/test/clock`, { method: "POST", body: time ? `${time / 1000}` : "" }),
    setMarkup: (markup: string) => fetch(`${url}/test/markup`, { method: "POST", body: markup }),
    /** What Redmine makes of some notes. */
    async render(notes: string[]): Promise<{ text: string; tags: string[]; links: string[]; mentions: string[] }[]> {
      return (await fetch(`${url}/test/render`, { method: "POST", body: JSON.stringify(notes) })).json();
    },
  };
}
