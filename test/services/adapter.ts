import { pino } from "pino";
import { configSchema } from "../../runner/config/schema.ts";
import type { Service } from "../../runner/services/service.ts";
import { createServices } from "../../runner/services/services.ts";
import { paragraph } from "../../src/document/document.ts";

/** One service's adapter, without a bot around it. */
export function adapterFor(name: string, settings: object, env: Record<string, string>, users = {}) {
  const config = configSchema.parse({ projects: { um: { url: "svn://127.0.0.1/um" } }, users, [name]: settings });
  const service = createServices({ config, env, log: pino({ level: "silent" }) } as never).find(name) as Service;
  let jobs = 0;

  /** Posts a reply, as the runner does when it has leased one. */
  function post(place: string, text: string, fields: object = {}, assertHeld = async () => {}) {
    const job = `job${++jobs}`;
    const lease = { lease: "", job, id: `${job}.0`, tries: 1, backlog: 0, failed: false, createdAt: Date.now() };
    const reply = {
      ...lease,
      to: { service: name, place },
      audience: "everyone" as const,
      document: [paragraph(text)],
    };
    return service.post({ ...reply, ...fields }, { signal: new AbortController().signal, assertHeld });
  }

  /** Each finding that is not "ok", as a line. */
  async function problems() {
    return (await service.diagnose())
      .filter(({ status }) => status !== "ok")
      .map(({ status, detail }) => `${status}: ${detail}`);
  }

  return { service, tracker: service.trackers[0] as Service["trackers"][number], post, problems };
}

/** A lease that has gone to another runner. */
export const lapsed = () => Promise.reject(new Error("The lease lapsed."));
