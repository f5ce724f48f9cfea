import { Hono } from "hono";
import { type Sandbox, until } from "../support/sandbox.ts";
import { NEVER, serveFake } from "./fake-server.ts";

export const TRAC_SECRETS = { TRAC_PASSWORD: "trac-password-for-tests" };

interface TicketFields {
  summary?: string;
  description?: string;
  status?: string;
  milestone?: string;
  /** Who opens or changes it. */
  author?: string;
  time?: number;
}

type Change = [time: number, author: string, field: string, before: string, after: string];

/** Trac's own `leave` and `resolve`, and two actions that a site might add. */
const WORKFLOW: Record<string, { status?: string; inputs?: [name: string, value: string, choices: string[]][] }> = {
  leave: {},
  resolve: { status: "closed", inputs: [["action_resolve_resolve_resolution", "fixed", ["fixed", "invalid"]]] },
  finish: { status: "closed", inputs: [["action_finish_resolve_resolution", "done", ["done", "dropped"]]] },
  commit: { status: "committed" },
};

class Refusal extends Error {
  code: number;
  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }
}

const datetime = (time: number) => ({ __jsonclass__: ["datetime", new Date(time).toISOString().replace("Z", "000")] });
const fromBrowser = (text: string) => text.replace(/\r?\n/g, "\r\n");

/** Trac 1.6 with version 1.2 of the XML-RPC plugin. */
export async function startFakeTrac(sandbox: Sandbox) {
  const tickets = new Map<
    number,
    { created: number; changed: number; fields: Record<string, string>; changes: Change[] }
  >();
  const milestones = new Map<string, { due?: number; completed?: number }>();
  const wiki = new Map<string, string>();
  const calls: string[] = [];
  const site = {
    visitorsMay: [] as ("view" | "comment" | "change" | "rpc")[],
    version: "1.6" as "1.0" | "1.6",
    /** People log in with a form, and without HttpAuthPlugin a password in a header is ignored. */
    loginForm: false,
    password: TRAC_SECRETS.TRAC_PASSWORD,
    refusedLogins: 0,
    botMayComment: true,
    botMayModify: true,
    commentLimit: 262_144,
    /** How far its clock is from the right time. */
    clockAhead: 0,
    /** The next call of this method is carried out, but never answered. */
    hangAfter: undefined as string | undefined,
  };
  let caller = "fcm-bot";
  let [latest, polls] = [0, 0];
  // No two changes share a time.
  const now = () => {
    latest = Math.max(latest + 1, Date.now());
    return latest + site.clockAhead;
  };

  function find(number: number) {
    const ticket = tickets.get(number);
    if (!ticket) throw new Refusal(404, `Ticket ${number} does not exist.`);
    return ticket;
  }

  function record(number: number, author: string, comment: string, fields: Record<string, string>, time = now()) {
    const ticket = find(number);
    const count = ticket.changes.filter(([, , field]) => field === "comment").length;
    ticket.changes.push([time, author, "comment", String(count + 1), comment]);
    for (const [field, value] of Object.entries(fields))
      ticket.changes.push([time, author, field, ticket.fields[field] ?? "", value]);
    Object.assign(ticket.fields, fields);
    ticket.changed = time;
    return time;
  }

  /** Opens a ticket, or changes its fields. */
  function setTicket(number: number, { author = "reporter", time = now(), ...fields }: TicketFields = {}) {
    if (fields.description) fields.description = fromBrowser(fields.description);
    if (tickets.has(number)) return void record(number, author, "", fields, time);
    const defaults = { summary: `Ticket ${number}`, reporter: author, description: "", status: "new", milestone: "" };
    tickets.set(number, { created: time, changed: time, fields: { ...defaults, ...fields }, changes: [] });
  }

  /** Adds a comment, and gives its time. */
  function comment(number: number, author: string, text: string, time?: number) {
    if (!tickets.has(number)) setTicket(number, { time });
    return record(number, author, fromBrowser(text), {}, time);
  }

  function editComment(number: number, time: number, text: string) {
    const ticket = find(number);
    const row = ticket.changes.find(([at, , field]) => at === time && field === "comment") as Change;
    ticket.changed = now();
    ticket.changes.splice(ticket.changes.indexOf(row), 0, [time, row[1], "_comment0", row[4], `${ticket.changed}000`]);
    row[4] = fromBrowser(text);
  }

  function get(number: number) {
    const { created, changed, fields } = find(number);
    return [number, datetime(created), datetime(changed), { ...fields, _ts: `${changed}000` }];
  }

  const actionsFor = (number: number) =>
    site.botMayModify && find(number).fields.status !== "closed" ? Object.keys(WORKFLOW) : ["leave"];

  const methods: Record<string, (...params: never[]) => unknown> = {
    "system.getAPIVersion": () => [1, 2, 0],
    "system.multicall": (...calls: { method: string; params: never[] }[]) => calls.map(answer),
    "ticket.get": get,
    "ticket.create"(summary: string, description: string) {
      const number = Math.max(0, ...tickets.keys()) + 1;
      setTicket(number, { summary, description, author: caller });
      return number;
    },
    "ticket.changeLog": (number: number) => find(number).changes.map(([time, ...row]) => [datetime(time), ...row, 1]),
    "ticket.getRecentChanges"({ __jsonclass__: [, since] }: ReturnType<typeof datetime>) {
      polls++;
      return [...tickets].filter(([, { changed }]) => changed >= Date.parse(`${since}Z`)).map(([number]) => number);
    },
    "ticket.query"(query: string) {
      const clauses = new Map(query.split(/(?<!\\)&/).map((clause) => clause.split(/=(.*)/, 2) as [string, string]));
      const ending = clauses.get("milestone$")?.replace(/\\([&|])/g, "$1") ?? "";
      const found = [...tickets]
        .filter(([, { fields }]) => fields.milestone?.endsWith(ending))
        .map(([number]) => number);
      return found.slice(0, Number(clauses.get("max") ?? 100) || undefined);
    },
    "ticket.getActions": (number: number) =>
      actionsFor(number).map((name) => [name, name, "", WORKFLOW[name].inputs ?? []]),
    "ticket.update"(number: number, text: string, { action, _ts, ...inputs }: Record<string, string>) {
      if (!actionsFor(number).includes(action))
        throw new Refusal(-32603, `Rpc: Ticket ${number} by fcm-bot invalid action '${action}'`);
      const problems = [
        !site.botMayComment && "No permissions to add a comment.",
        _ts &&
          _ts !== `${find(number).changed}000` &&
          "Your changes have not been saved because this ticket has been modified since you started editing.",
        text.length > site.commentLimit &&
          (site.version === "1.0"
            ? `Ticket comment is too long (must be less than ${site.commentLimit} characters)`
            : `The ticket comment is invalid: Must be less than or equal to ${site.commentLimit} characters`),
      ].filter(Boolean);
      if (problems.length > 0) throw new Refusal(-32603, problems.join(" "));
      const { status, inputs: [[input] = []] = [] } = WORKFLOW[action];
      record(number, caller, text, { ...(status && { status }), ...(input && { resolution: inputs[input] ?? "" }) });
      return get(number);
    },
    "ticket.milestone.getAll": () => [...milestones.keys()],
    "ticket.milestone.get"(name: string) {
      const { due, completed } = milestones.get(name) ?? {};
      return { name, due: due ? datetime(due) : 0, completed: completed ? datetime(completed) : 0, description: "" };
    },
    "wiki.getPage"(name: string) {
      if (!wiki.has(name)) throw new Refusal(404, `Wiki page "${name}" does not exist`);
      return wiki.get(name);
    },
    "wiki.putPage"(name: string, text: string) {
      if (wiki.get(name) === text) throw new Refusal(-32603, "Page not modified");
      return !!wiki.set(name, text);
    },
  };

  function answer({ method, params }: { method: string; params: never[] }): object {
    try {
      if (!methods[method]) throw new Refusal(-32601, `RPC method "${method}" not found`);
      return { result: methods[method](...params), error: null, id: 1 };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { result: null, id: 1, error: { name: "JSONRPCError", code: error.code, message: error.message } };
    }
  }

  function answerVisitor({ method }: { method: string }) {
    const refuse = (code: number, message: string) => ({ result: null, error: { code, message } });
    if (!site.visitorsMay.includes("rpc"))
      return refuse(403, "XML_RPC privileges are required to perform this operation.");
    if (method !== "ticket.update") return answer({ method, params: [] });
    const forbidden = site.visitorsMay.includes("comment") ? "" : "No permissions to add a comment. ";
    return refuse(-32603, `${forbidden}Your changes have not been saved because this ticket has been modified.`);
  }

  const app = new Hono()
    .post("/rpc", async (c) => c.json(answerVisitor(await c.req.json())))
    .post("/login/rpc", async (c) => {
      if (site.loginForm) return c.json(answerVisitor(await c.req.json()));
      const basic = (name: string) => `Basic ${btoa(`${name}:${site.password}`)}`;
      const login = ["fcm-bot", "alice"].find((name) => c.req.header("authorization") === basic(name));
      if (!login) {
        site.refusedLogins++;
        return c.body(null, 401);
      }
      const call = await c.req.json();
      caller = login;
      const outcome = answer(call);
      calls.push(call.method);
      if (site.hangAfter !== call.method)
        return c.json(outcome, 200, { date: new Date(Date.now() + site.clockAhead).toUTCString() });
      site.hangAfter = undefined;
      return NEVER;
    })
    .get("/ticket/:number", (c) => {
      const box = site.visitorsMay.includes("comment") ? '<textarea id="comment" name="comment"></textarea>' : "";
      const form =
        box || site.visitorsMay.includes("change") ? `<form method="post" id="propertyform">${box}</form>` : "";
      const status = site.visitorsMay.includes("view") ? 200 : 403;
      return c.html(status === 200 ? `<h1>Ticket</h1>${form}` : "Forbidden", status, {
        date: new Date(Date.now() + site.clockAhead).toUTCString(),
      });
    });
  const url = await serveFake(sandbox, app.fetch);

  const replies = (number: number) =>
    (tickets.get(number)?.changes ?? [])
      .filter(([, author, field]) => author === "fcm-bot" && field === "comment")
      .map((row) => row[4]);

  /** Comments, and gives the text of the bot's reply. */
  async function say(number: number, author: string, text: string) {
    const before = replies(number).length;
    comment(number, author, text);
    return until("a reply", () => replies(number)[before]);
  }

  /** Resolves once a poll that began after now has ended. */
  async function polled() {
    const before = polls;
    await until("a poll", () => polls >= before + 3);
  }

  return {
    url,
    site,
    wiki,
    milestones,
    calls,
    setTicket,
    fieldsOf: (number: number) => find(number).fields,
    comment,
    editComment,
    replies,
    say,
    polled,
  };
}
