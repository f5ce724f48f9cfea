import { z } from "zod";
import { backupPageSchema, restoreBodySchema } from "../../src/jobs/backup.ts";
import { checkTokenBodySchema, checkTokenSchema, verdictBodySchema } from "../../src/jobs/check-protocol.ts";
import {
  commandBodySchema,
  jobSchema,
  loginBodySchema,
  loginLinkSchema,
  refusalSchema,
  waitSchema,
} from "../../src/jobs/job.ts";

const COMPONENTS = {
  Command: [commandBodySchema, "input"],
  Job: [jobSchema, "output"],
  Refusal: [refusalSchema, "output"],
  Login: [loginBodySchema, "input"],
  LoginLink: [loginLinkSchema, "output"],
  BackupPage: [backupPageSchema, "output"],
  BackupRecords: [restoreBodySchema, "input"],
  CheckTokenRequest: [checkTokenBodySchema, "input"],
  CheckToken: [checkTokenSchema, "output"],
  Verdict: [verdictBodySchema, "input"],
} as const;

const wait = { name: "wait", in: "query", description: waitSchema.description, schema: jsonSchema(waitSchema) };

const refusals = {
  400: json("Refusal", "The request is not valid. The message names the field."),
  401: json("Refusal", "The API token is missing or wrong."),
};

/** The API's OpenAPI document, made from the schemas that check its requests and answers. */
export function openApiDocument(origin: string): object {
  const schemas = Object.entries(COMPONENTS).map(([name, [schema, io]]) => [name, jsonSchema(schema, io)]);
  return {
    openapi: "3.1.0",
    info: { title: "fcm-bot", version: "1", description: "Runs FCM commands on Subversion, as a configured person." },
    servers: [{ url: origin }],
    security: [{ apiToken: [] }],
    paths: {
      "/api/commands": {
        post: {
          operationId: "runCommand",
          summary: "Store a command, and wait for its answer",
          parameters: [wait],
          requestBody: json("Command", "The command, and who it is from."),
          responses: {
            200: json("Job", "The job has ended. It may have failed."),
            202: json("Job", "The job is stored, and has not ended yet."),
            404: json("Refusal", "The key was used before, and its job has been pruned."),
            413: json("Refusal", "The request is too large."),
            ...refusals,
          },
        },
      },
      "/api/jobs/{id}": {
        get: {
          operationId: "getJob",
          summary: "Read a job, and wait for it to end",
          parameters: [{ name: "id", in: "path", required: true, schema: { type: "string" } }, wait],
          responses: { 200: json("Job", "The job."), 404: json("Refusal", "There is no such job."), ...refusals },
        },
      },
      "/api/logins": {
        post: {
          operationId: "createLogin",
          summary: "Make a link that signs a person in to the console",
          requestBody: json("Login", "The person."),
          responses: {
            200: json("LoginLink", "The link, which works once."),
            404: json("Refusal", "The person may read no project."),
            ...refusals,
          },
        },
      },
      "/api/check-tokens": {
        post: {
          operationId: "createCheckToken",
          summary: "Make a token that can only take and answer the runs of one check",
          requestBody: json("CheckTokenRequest", "The check."),
          responses: { 200: json("CheckToken", "The token, which is never shown again."), ...refusals },
        },
      },
      "/api/runs/{id}": {
        post: {
          operationId: "postVerdict",
          summary: "Give the verdict of a run whose command ended with status 75. This is FCM_BOT_RUN_URL",
          security: [{ runToken: [] }],
          parameters: [{ name: "id", in: "path", required: true, schema: { type: "string" } }],
          requestBody: json("Verdict", "The verdict."),
          responses: {
            200: { description: "It is stored, or the run already had that verdict." },
            400: refusals[400],
            401: json("Refusal", "The token is not this run's."),
            409: json("Refusal", "The run has already ended otherwise. Nothing was changed."),
          },
        },
      },
      "/api/backup": {
        get: {
          operationId: "readBackup",
          summary: "Read one page of a backup",
          parameters: [{ name: "after", in: "query", schema: { type: "string" } }],
          responses: { 200: json("BackupPage", "The page."), 401: refusals[401] },
        },
        post: {
          operationId: "restoreBackup",
          summary: "Add a backup's records to the ledger",
          requestBody: json("BackupRecords", "Any number of a backup's records."),
          responses: { 200: { description: "They are stored." }, ...refusals },
        },
      },
      "/metrics": {
        get: {
          operationId: "readMetrics",
          summary: "Queue depth, latency and failures",
          responses: {
            200: { description: "Prometheus's text format.", content: { "text/plain": {} } },
            401: refusals[401],
          },
        },
      },
      "/healthz": {
        get: {
          operationId: "checkHealth",
          summary: "Whether the edge is up",
          security: [],
          responses: { 200: { description: "It is." } },
        },
      },
    },
    components: {
      securitySchemes: {
        apiToken: { type: "http", scheme: "bearer", description: "`FCM_BOT_API_TOKEN`" },
        runToken: { type: "http", scheme: "bearer", description: "`FCM_BOT_RUN_TOKEN`" },
      },
      schemas: Object.fromEntries(schemas),
    },
  };
}

function json(component: keyof typeof COMPONENTS, description: string): object {
  return { description, content: { "application/json": { schema: { $ref: `#/components/schemas/${component}` } } } };
}

function jsonSchema(schema: z.ZodType, io: "input" | "output" = "input"): object {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, { io });
  return rest;
}
