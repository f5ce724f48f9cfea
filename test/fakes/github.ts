import { createHmac, randomUUID } from "node:crypto";
import { Hono } from "hono";
import { type Sandbox, until } from "../support/sandbox.ts";
import { serveFake } from "./fake-server.ts";

export const GITHUB_SECRETS = {
  GITHUB_TOKEN: "github-token-for-tests",
  GITHUB_WEBHOOK_SECRET: "github-secret-for-tests",
};

/** GitHub's issue comments, for the repository `example/um`. */
export async function startFakeGitHub(sandbox: Sandbox) {
  const comments: { id: number; issue: number; body: string; user: { login: string } }[] = [];
  const add = (issue: number, login: string, body: string) => {
    comments.push({ id: comments.length + 1, issue, body, user: { login } });
    return comments[comments.length - 1];
  };
  const path = "/repos/example/um/issues/:issue/comments";
  const app = new Hono()
    .use(async (c, next) =>
      c.req.header("authorization")?.endsWith(GITHUB_SECRETS.GITHUB_TOKEN) ? next() : c.json({}, 401),
    )
    .get(path, (c) => c.json(comments.filter(({ issue }) => issue === Number(c.req.param("issue")))))
    .post(path, async (c) => {
      const { body } = await c.req.json();
      return body.length > 65_536 ? c.json({}, 422) : c.json(add(Number(c.req.param("issue")), "fcm-bot", body), 201);
    });
  const url = await serveFake(sandbox, app.fetch);
  const replies = (issue: number) => comments.filter((each) => each.issue === issue && each.user.login === "fcm-bot");

  /** Adds a person's comment, and delivers its webhook. */
  function comment(
    edge: string,
    issue: number,
    login: string,
    text: string,
    secret = GITHUB_SECRETS.GITHUB_WEBHOOK_SECRET,
  ) {
    const repository = { full_name: "example/um" };
    const body = JSON.stringify({
      action: "created",
      repository,
      issue: { number: issue },
      comment: add(issue, login, text),
    });
    const headers = {
      "content-type": "application/json",
      "x-github-event": "issue_comment",
      "x-github-delivery": randomUUID(),
      "x-hub-signature-256": `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`,
    };
    return fetch(`${edge}/webhooks/github`, { method: "POST", headers, body });
  }

  /** Comments, and gives the text of the bot's reply. */
  async function say(edge: string, issue: number, login: string, text: string) {
    const before = replies(issue).length;
    await comment(edge, issue, login, text);
    return (await until("a reply", () => replies(issue)[before])).body;
  }
  return { url, replies, comment, say };
}
