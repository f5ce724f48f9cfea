import { createHmac, createVerify, generateKeyPairSync, randomUUID } from "node:crypto";
import { type Context, Hono } from "hono";
import { type Sandbox, until } from "../support/sandbox.ts";
import { NEVER, serveFake } from "./fake-server.ts";
import { fakePulls } from "./github-pulls.ts";

export const GITHUB_SECRETS = {
  GITHUB_TOKEN: "github-token-for-tests",
  GITHUB_WEBHOOK_SECRET: "github-secret-for-tests",
};

/** With "timeout" the request is carried out, and only its answer is lost. */
export type Fault = "429" | "500" | "timeout" | undefined;

interface IssueFields {
  title?: string;
  body?: string;
  state?: "open" | "closed";
  /** The title of a milestone that has been added. */
  milestone?: string;
  login?: string;
  time?: number;
}

const stamp = (time = Date.now()) => new Date(time).toISOString().replace(/\.\d+/, "");
const digits = (login: string) =>
  [...login.toLowerCase()].reduce((id, letter) => (id * 31 + letter.charCodeAt(0)) % 1e7, 7);

/** An account, with an id that follows from its login. */
export const githubUser = (login: string) => ({
  login,
  id: digits(login),
  type: login.endsWith("[bot]") ? "Bot" : "User",
});

/** GitHub's issues, for the repository `example/um`, once `example/former`. `prefix` is "/api/v3" on an Enterprise server. */
export async function startFakeGitHub(sandbox: Sandbox, prefix = "") {
  type Issue = ReturnType<typeof newIssue>;
  type Comment = ReturnType<typeof newComment>;
  const issues = new Map<number, Issue>();
  const comments: Comment[] = [];
  const events: object[] = [];
  const milestones: { number: number; title: string; state: string; due_on: string | null }[] = [];
  const requests: string[] = [];
  const tokens = new Set([GITHUB_SECRETS.GITHUB_TOKEN]);
  /** The new number of each issue that was transferred, by its old one. */
  const transfers = new Map<number, number>();
  const bot = { mayWritePullRequests: false, mayWriteWhenLocked: false };
  let appKeys: { publicKey: string; privateKey: string } | undefined;
  let faultFor: (request: { method: string; path: string }) => Fault = () => undefined;
  let posted: (comment: Comment) => unknown = () => undefined;

  function newIssue(number: number, { title, body, login = "reporter", time }: IssueFields) {
    const [created_at, updated_at] = [stamp(time), stamp(time)];
    const html_url = `https://github.com/example/um/issues/${number}`;
    const own = {
      state: "open",
      milestone: undefined as number | undefined,
      lastEditedAt: null as string | null,
      locked: false,
      pull_request: undefined as object | undefined,
      transferredAt: undefined as string | undefined,
    };
    const written = { title: title ?? `Issue ${number}`, body: body ?? null, user: githubUser(login) };
    return {
      number,
      node_id: `I_${number}`,
      html_url,
      created_at,
      updated_at,
      ...written,
      ...own,
      reactions: [] as string[],
    };
  }

  function newComment(issue: number, login: string, body: string, time?: number) {
    const [id, created_at, updated_at] = [comments.length + 1, stamp(time), stamp(time)];
    const issue_url = `https://api.github.com/repos/example/um/issues/${issue}`;
    const own = { reactions: [] as string[], folded: false, lastEditedAt: null as string | null };
    return { id, node_id: `IC_${id}`, issue, issue_url, body, user: githubUser(login), created_at, updated_at, ...own };
  }

  /** Opens an issue, or changes its state or milestone. No webhook is sent. */
  function setIssue(number: number, fields: IssueFields = {}) {
    const issue = issues.get(number) ?? newIssue(number, fields);
    issues.set(number, issue);
    issue.title = fields.title ?? issue.title;
    issue.milestone = milestones.find(({ title }) => title === fields.milestone)?.number ?? issue.milestone;
    issue.updated_at = [issue.updated_at, stamp(fields.time)].sort()[1] ?? "";
    if (fields.state && fields.state !== issue.state) {
      issue.state = fields.state;
      const event = fields.state === "closed" ? "closed" : "reopened";
      events.unshift({ event, issue, actor: githubUser(fields.login ?? "reporter"), created_at: stamp(fields.time) });
    }
    return issue;
  }

  /** Adds a comment. No webhook is sent. */
  function addComment(issue: number, login: string, body: string, time?: number) {
    setIssue(issue, { time });
    const comment = newComment(issue, login, body, time);
    comments.push(comment);
    return comment;
  }

  function page(c: Context, all: { updated_at?: string }[] | object[]) {
    const { since = "", page = "1", per_page = "30" } = c.req.query();
    const items = all.filter((item) => !("updated_at" in item) || (item.updated_at ?? "") >= since);
    const size = Math.min(Number(per_page), 100);
    const next = new URL(c.req.url);
    next.searchParams.set("page", String(Number(page) + 1));
    if (Number(page) * size < items.length) c.header("link", `<${next}>; rel="next"`);
    return c.json(items.slice((Number(page) - 1) * size, Number(page) * size));
  }

  function isAppJwt(token: string) {
    const [header, claims, signature = ""] = token.split(".");
    return (
      !!appKeys &&
      createVerify("RSA-SHA256").update(`${header}.${claims}`).verify(appKeys.publicKey, signature, "base64url")
    );
  }

  async function react(c: Context, target: { reactions: string[] } | undefined) {
    const { content } = await c.req.json();
    if (!["+1", "-1", "laugh", "confused", "heart", "hooray", "rocket", "eyes"].includes(content))
      return c.json({}, 422);
    if (!target) return c.notFound();
    if (!target.reactions.includes(content)) target.reactions.push(content);
    return c.json({ content }, 201);
  }

  const repo = `${prefix}/repos/example/um`;
  const pulls = fakePulls();
  const numberIn = (c: Context) => Number(c.req.param("number"));
  const app = new Hono()
    .use(async (c, next) => {
      const { method, path } = c.req;
      requests.push(`${method} ${path}`);
      const token = c.req.header("authorization")?.split(" ")[1] ?? "";
      const signedIn = /\/(installation|access_tokens)$/.test(path) ? isAppJwt(token) : tokens.has(token);
      if (!signedIn) return c.json({ message: "Bad credentials" }, 401);
      const fault = faultFor({ method, path });
      if (fault === "429")
        return c.json({ message: "You have exceeded a secondary rate limit." }, 429, { "retry-after": "1" });
      if (fault === "500") return c.json({ message: "Server Error" }, 500);
      const [, number] = /\/issues\/(\d+)/.exec(path) ?? [];
      const movedTo = transfers.get(Number(number));
      const moved = c.req.url
        .replace("/example/former", "/example/um")
        .replace(`/issues/${number}`, `/issues/${movedTo ?? number}`);
      if (moved !== c.req.url) return c.redirect(moved, method === "GET" ? 301 : 307);
      await next();
      if (fault === "timeout") await NEVER;
    })
    .get(repo, (c) => c.json({ full_name: "example/um", has_wiki: true }))
    .get(`${repo}/installation`, (c) => c.json({ id: 42, permissions: { issues: "write", metadata: "read" } }))
    .post(`${prefix}/app/installations/42/access_tokens`, (c) => {
      const token = `ghs_${randomUUID()}`;
      tokens.add(token);
      return c.json({ token, expires_at: stamp(Date.now() + 3_600_000) }, 201);
    })
    .route(`${repo}/pulls`, pulls.routes)
    .get(`${repo}/milestones`, (c) =>
      page(
        c,
        milestones.filter(({ state }) => ["all", state].includes(c.req.query("state") ?? "open")),
      ),
    )
    .get(`${repo}/issues`, (c) => {
      const { state = "open", milestone } = c.req.query();
      const chosen = [...issues.values()].filter(
        (issue) => ["all", issue.state].includes(state) && (!milestone || issue.milestone === Number(milestone)),
      );
      return page(
        c,
        chosen.sort((a, b) => b.number - a.number),
      );
    })
    .get(`${repo}/issues/events`, (c) => page(c, events))
    .get(`${repo}/issues/comments`, (c) => page(c, comments))
    .post(`${repo}/issues/comments/:number/reactions`, (c) => react(c, comments[numberIn(c) - 1]))
    .post(`${repo}/issues/:number/reactions`, (c) => react(c, issues.get(numberIn(c))))
    .get(`${repo}/issues/:number`, (c) => (issues.has(numberIn(c)) ? c.json(issues.get(numberIn(c))) : c.notFound()))
    .patch(`${repo}/issues/:number`, async (c) => {
      const { state } = await c.req.json();
      if (!issues.has(numberIn(c))) return c.notFound();
      if (!["open", "closed"].includes(state)) return c.json({ message: "Validation Failed" }, 422);
      return c.json(setIssue(numberIn(c), { state, login: "fcm-bot" }));
    })
    .get(`${repo}/issues/:number/events`, (c) => {
      const created_at = issues.get(numberIn(c))?.transferredAt;
      return page(c, created_at ? [{ event: "transferred", created_at }] : []);
    })
    .get(`${repo}/issues/:number/comments`, (c) =>
      page(
        c,
        comments.filter(({ issue }) => issue === numberIn(c)),
      ),
    )
    .post(`${repo}/issues/:number/comments`, async (c) => {
      const { body } = await c.req.json();
      const { locked, pull_request } = issues.get(numberIn(c)) ?? {};
      if (pull_request && !bot.mayWritePullRequests)
        return c.json({ message: "Resource not accessible by integration" }, 403);
      if (locked && !bot.mayWriteWhenLocked)
        return c.json({ message: "Unable to create comment because issue is locked." }, 403);
      if (body === "") return c.json({ message: "Validation Failed" }, 422);
      if (body.length > 65_536) return c.json({ message: "Body is too long (maximum is 65536 characters)" }, 422);
      const comment = addComment(numberIn(c), "fcm-bot", body);
      await posted(comment);
      return c.json(comment, 201);
    })
    .post(`${prefix.replace("/v3", "")}/graphql`, async (c) => {
      const { query, variables } = await c.req.json();
      const named = ({ node_id }: { node_id: string }) => node_id === variables.id;
      const comment = comments.find(named);
      if (comment && query.includes("minimizeComment")) comment.folded = true;
      return c.json({ data: { node: { lastEditedAt: (comment ?? issues.values().find(named))?.lastEditedAt } } });
    })
    .notFound((c) => c.json({ message: "Not Found" }, 404));
  const url = (await serveFake(sandbox, app.fetch)) + prefix;
  const replies = (issue: number) => comments.filter((each) => each.issue === issue && each.user.login === "fcm-bot");

  /** Delivers a webhook, under a new delivery id. */
  function deliver(
    edge: string,
    event: string,
    payload: object,
    { secret = GITHUB_SECRETS.GITHUB_WEBHOOK_SECRET, form = false } = {},
  ) {
    const json = JSON.stringify({ repository: { full_name: "example/um" }, ...payload });
    const body = form ? new URLSearchParams({ payload: json }).toString() : json;
    const headers = {
      "content-type": form ? "application/x-www-form-urlencoded" : "application/json",
      "x-github-event": event,
      "x-github-delivery": randomUUID(),
      "x-hub-signature-256": `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`,
    };
    return fetch(`${edge}/webhooks/github`, { method: "POST", headers, body });
  }

  /** Adds a person's comment, and delivers its webhook. A forged delivery tells of a comment that was never made. */
  function comment(
    edge: string,
    issue: number,
    login: string,
    text: string,
    secret = GITHUB_SECRETS.GITHUB_WEBHOOK_SECRET,
  ) {
    const written = (secret === GITHUB_SECRETS.GITHUB_WEBHOOK_SECRET ? addComment : newComment)(issue, login, text);
    return deliver(
      edge,
      "issue_comment",
      { action: "created", issue: issues.get(issue) ?? { number: issue }, comment: written },
      { secret },
    );
  }

  /** Comments, and gives the text of the bot's reply. */
  async function say(edge: string, issue: number, login: string, text: string) {
    const before = replies(issue).length;
    await comment(edge, issue, login, text);
    return (await until("a reply", () => replies(issue)[before])).body;
  }

  return {
    url,
    bot,
    pulls,
    transfers,
    comments,
    requests,
    replies,
    deliver,
    comment,
    say,
    setIssue,
    addComment,
    addMilestone(title: string, { due, closed }: { due?: number; closed?: boolean } = {}) {
      const due_on = due === undefined ? null : stamp(due);
      milestones.push({ number: milestones.length + 1, title, state: closed ? "closed" : "open", due_on });
    },
    /** Registers an App, and gives the environment that signs in as it. */
    createApp() {
      appKeys = generateKeyPairSync("rsa", {
        modulusLength: 2048,
        publicKeyEncoding: { type: "spki", format: "pem" },
        privateKeyEncoding: { type: "pkcs1", format: "pem" },
      });
      return { GITHUB_APP_ID: "1234", GITHUB_APP_PRIVATE_KEY: appKeys.privateKey };
    },
    /** `choose` is asked about every request. */
    setFault(choose: typeof faultFor) {
      faultFor = choose;
    },
    /** `listener` runs once a reply is stored, and before the bot is told so. */
    onPosted(listener: typeof posted) {
      posted = listener;
    },
  };
}
