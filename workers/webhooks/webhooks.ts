import { Hono } from "hono";
import type { HonoEnv } from "../http/env.ts";
import { receiveGitHub } from "./github.ts";
import { receiveMattermost } from "./mattermost.ts";
import { receiveSlack } from "./slack.ts";

export const webhookRoutes = new Hono<HonoEnv>()
  .post("/github", receiveGitHub)
  .post("/slack", receiveSlack)
  .post("/mattermost", receiveMattermost);
