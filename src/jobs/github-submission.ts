import { z } from "zod";
import { markdownCommands } from "../comments/markdown-commands.ts";
import { formatAddress } from "./conversation.ts";
import type { Submission } from "./request.ts";

export const githubUserSchema = z.object({ login: z.string(), id: z.number().optional(), type: z.string().optional() });

/** What an issue and a comment have in common. A deleted account leaves no user. */
export const githubWritingSchema = z.object({ body: z.string().nullish(), user: githubUserSchema.nullish() });

/** What makes a thread one where the bot may be unable to reply. */
export const githubThreadSchema = z.object({ locked: z.boolean().nullish(), pull_request: z.unknown().optional() });

export interface GitHubWriting extends z.infer<typeof githubWritingSchema> {
  repository: string;
  issue: number;
  /** Left out for the issue's own body. */
  comment?: number;
  thread?: z.infer<typeof githubThreadSchema>;
}

/** The same for a webhook and for a poll, so a comment that both find runs once. */
export function githubKey({ repository, issue, comment }: GitHubWriting): string {
  return comment === undefined ? `github:issue:${repository.toLowerCase()}#${issue}` : `github:comment:${comment}`;
}

/** The commands in a new comment or a new issue, if a person wrote any. */
export function githubSubmission(writing: GitHubWriting): Submission | undefined {
  const { repository, issue, comment, body, user, thread } = writing;
  if (!body || !user || user.type === "Bot" || user.login.endsWith("[bot]")) return undefined;
  const commands = markdownCommands(body);
  if (commands.length === 0) return undefined;
  const ticket = { service: "github", place: `${repository.toLowerCase()}#${issue}` };
  const restriction = thread?.locked ? "locked" : thread?.pull_request ? "pull-request" : undefined;
  return {
    key: githubKey(writing),
    sender: { service: "github", name: user.login, id: user.id?.toString() },
    conversation: formatAddress(ticket),
    replyTo: [{ ...ticket, detail: { reactTo: comment?.toString() ?? "issue", ...(restriction && { restriction }) } }],
    commands,
  };
}
