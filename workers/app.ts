import { Hono } from "hono";
import { consoleRoutes } from "./console/routes.ts";
import type { HonoEnv } from "./http/env.ts";
import { HttpError, respondToError } from "./http/http-error.ts";
import { limitBody } from "./http/limit-body.ts";
import { apiRoutes, backupRoutes } from "./routes/api.ts";
import { checkerRoutes } from "./routes/checker.ts";
import { metricsRoutes } from "./routes/metrics.ts";
import { openApiDocument } from "./routes/openapi.ts";
import { runnerRoutes } from "./routes/runner.ts";
import { webhookRoutes } from "./webhooks/webhooks.ts";

export const app = new Hono<HonoEnv>()
  .get("/healthz", (c) => c.json({ status: "ok" }))
  .get("/openapi.json", (c) => c.json(openApiDocument(new URL(c.req.url).origin)))
  .route("/metrics", metricsRoutes)
  // A job's answer may be larger than anyone's request, so the routes that carry one come before the limit.
  .route("/runner", runnerRoutes)
  .route("/", checkerRoutes)
  .route("/api/backup", backupRoutes)
  .use(limitBody)
  .route("/webhooks", webhookRoutes)
  .route("/api", apiRoutes)
  .route("/", consoleRoutes)
  .notFound((c) => respondToError(new HttpError(404, "not-found", "There is no such route."), c))
  .onError(respondToError);
