import { join } from "node:path";
import { execa } from "execa";
import { z } from "zod";
import type { Passed } from "./counting-proxy.ts";

const SERVE_TRACKER = join(import.meta.dirname, "../test/services/serve-tracker.ts");
const TRAC_PASSWORD = "trac-password-for-tests";

export const TRACKER_SECRETS = { TRAC_PASSWORD, REDMINE_API_KEY: "redminekeyforfcmbot" };

/** A tracker, as alice uses it. */
export interface BenchTracker extends AsyncDisposable {
  service: "trac" | "redmine";
  label: string;
  url: string;
  openTicket(): Promise<number>;
  comment(ticket: number, text: string): Promise<unknown>;
  isReply(request: Passed): boolean;
}

/** The tests' fake, unless there is the URL of a scratch Trac where alice and fcm-bot have the tests' password. */
export async function startTrac(realUrl: string | undefined): Promise<BenchTracker> {
  const server = realUrl ? { url: realUrl, [Symbol.asyncDispose]: async (): Promise<void> => {} } : await serve("trac");
  const headers = { authorization: `Basic ${btoa(`alice:${TRAC_PASSWORD}`)}` };
  async function call(method: string, ...params: unknown[]): Promise<unknown> {
    const answer = await send("POST", `${server.url}/login/rpc`, headers, { method, params, id: 1 });
    return z.object({ result: z.unknown(), error: z.null() }).parse(JSON.parse(answer)).result;
  }
  return {
    ...server,
    service: "trac",
    label: realUrl ? "Trac (real)" : "Trac (the tests' fake)",
    openTicket: async (): Promise<number> => z.number().parse(await call("ticket.create", "A ticket", "")),
    comment: (ticket: number, text: string): Promise<unknown> =>
      call("ticket.update", ticket, text, { action: "leave" }),
    isReply: ({ path, body }: Passed): boolean => path === "/login/rpc" && body.includes('"ticket.update"'),
  };
}

export async function startRedmine(): Promise<BenchTracker> {
  const server = await serve("redmine");
  const headers = { "x-redmine-api-key": "redminekeyforalice" };
  return {
    ...server,
    service: "redmine",
    label: "Redmine (real)",
    async openTicket(): Promise<number> {
      const issue = { project_id: "um", subject: "An issue" };
      const answer = await send("POST", `${server.url}/issues.json`, headers, { issue });
      return z.object({ issue: z.object({ id: z.number() }) }).parse(JSON.parse(answer)).issue.id;
    },
    comment: (ticket: number, notes: string): Promise<unknown> =>
      send("PUT", `${server.url}/issues/${ticket}.json`, headers, { issue: { notes } }),
    isReply: ({ method }: Passed): boolean => method === "PUT",
  };
}

async function serve(service: string): Promise<AsyncDisposable & { url: string }> {
  const server = execa(process.execPath, [SERVE_TRACKER, service], { reject: false });
  const url = await new Promise<string>((resolve, reject) => {
    server.stdout.once("data", (line: Buffer) => resolve(line.toString().trim()));
    void server.then(({ stderr }) => reject(new Error(`The ${service} server stopped:\n${stderr}`)));
  });
  async function stop(): Promise<void> {
    server.stdin.end();
    await server;
  }
  return { url, [Symbol.asyncDispose]: stop };
}

async function send(method: string, url: string, credentials: object, body: object): Promise<string> {
  const headers = { ...credentials, "content-type": "application/json" };
  const response = await fetch(url, { method, headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
  return response.text();
}
