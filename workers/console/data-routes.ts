import { type Context, Hono } from "hono";
import { z } from "zod";
import { type JobOrder, jobFilterSchema, jobOrderSchema } from "../../src/console/protocol.ts";
import { ledgerOf } from "../http/env.ts";
import { HttpError, readInput, readJson } from "../http/http-error.ts";
import { conversationOf, mayRead, type Viewer } from "../ledger/console/viewer.ts";
import { sameOrigin } from "./same-origin.ts";
import { type ConsoleEnv, endSession, openApi, requireViewer, startSession } from "./session.ts";

const signInSchema = z.object({ token: z.string().max(200) });

/** A view is left out of the list of jobs, so it may run only what cannot write. */
const viewOrderSchema = jobOrderSchema.extend({
  line: z
    .string()
    .regex(
      /^(branch-(list|info|diff)|stale|diff|blame|cat|list|info|log|conflicts|status|queue)( |$)/,
      "a view can only read",
    ),
});

/** What the console's pages call. */
export const dataRoutes = new Hono<ConsoleEnv>()
  .use(openApi, sameOrigin)
  .post("/sign-in", async (c) => {
    await startSession(c, readJson(signInSchema, await c.req.text()).token);
    return c.json(null);
  })
  .post("/sign-out", async (c) => {
    await endSession(c);
    return c.json(null);
  })
  .get("/session", async (c) => c.json(await c.var.api.session(await requireViewer(c))))
  .get("/transcript", async (c) => c.json(await c.var.api.transcript(await requireViewer(c))))
  .get("/pending", async (c) => c.json(await c.var.api.pendingChanges(await requireViewer(c))))
  .get("/pending/:id", async (c) => {
    const viewer = await requireViewer(c);
    const trail = await (await ledgerOf(c.env).changeApi()).trail(viewer, c.req.param("id").toLowerCase());
    if (!trail) throw new HttpError(404, "not-found", "There is no such change that you may see. It may have expired.");
    return c.json(trail);
  })
  .get("/queues/:project", async (c) => {
    const viewer = await requireViewer(c);
    const board = await (await ledgerOf(c.env).changeApi()).board(viewer, c.req.param("project"));
    if (!board) throw new HttpError(404, "not-found", "There is no such project that you may read.");
    return c.json(board);
  })
  .get("/jobs", async (c) => {
    const viewer = await requireViewer(c);
    return c.json(await c.var.api.board(viewer, readInput(jobFilterSchema, c.req.query())));
  })
  .get("/jobs/:id", async (c) => respondWithJob(c, await requireViewer(c), c.req.param("id"), c.req.query("seen")))
  .get("/runs/:id", async (c) => {
    const viewer = await requireViewer(c);
    const run = await (await ledgerOf(c.env).checkerApi()).showRun(c.req.param("id"));
    if (!run?.projects.every((project) => mayRead(viewer, project))) {
      throw new HttpError(404, "not-found", "There is no such run that you may see. Old runs are pruned.");
    }
    return c.json(run.detail);
  })
  .post("/commands", async (c) => {
    const viewer = await requireViewer(c);
    return startJob(c, viewer, readJson(jobOrderSchema, await c.req.text()), conversationOf(viewer));
  })
  .post("/views", async (c) => {
    const viewer = await requireViewer(c);
    return startJob(c, viewer, readJson(viewOrderSchema, await c.req.text()), null);
  });

async function startJob(
  c: Context<ConsoleEnv>,
  viewer: Viewer,
  { project, shown, ...command }: JobOrder,
  conversation: string | null,
): Promise<Response> {
  const { jobs } = await ledgerOf(c.env).accept({
    key: `console:${crypto.randomUUID()}`,
    sender: { service: "console", name: viewer.id },
    conversation,
    project,
    shown,
    replyTo: [],
    commands: [command],
  });
  return respondWithJob(c, viewer, jobs[0] ?? "");
}

async function respondWithJob(c: Context<ConsoleEnv>, viewer: Viewer, id: string, seen?: string): Promise<Response> {
  const job = await c.var.api.job(viewer, id, seen);
  if (!job) throw new HttpError(404, "not-found", "There is no such job that you may see. Old jobs are pruned.");
  return c.json(job);
}
