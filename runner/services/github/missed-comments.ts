import { z } from "zod";
import { githubKey, githubSubmission } from "../../../src/jobs/github-submission.ts";
import type { Submission } from "../../../src/jobs/request.ts";
import { pollComments, type Writing } from "../poll-comments.ts";
import type { Poller } from "../service.ts";
import type { GitHubClient } from "./client.ts";
import { commentSchema, formatTime, type Issue, issueNumberOf, issueSchema } from "./payloads.ts";

const LAST_EDIT = "query ($id: ID!) { node(id: $id) { ... on Issue { lastEditedAt } } }";
const lastEditSchema = z.object({ node: z.object({ lastEditedAt: z.string().nullable() }).nullable() });

/** GitHub sends a webhook once, so this finds what was written while the edge was down. */
export function missedComments(client: GitHubClient, repository: string, seconds: number): Poller {
  // A comment or a label changes an issue's `updated_at` too. Only GraphQL tells whether its body was edited.
  async function wasEdited({ created_at, updated_at, node_id: id }: Issue): Promise<boolean> {
    if (created_at === updated_at) return false;
    return !id || (await client.graphql(repository, LAST_EDIT, { id }, lastEditSchema)).node?.lastEditedAt !== null;
  }

  async function writtenSince(time: number, signal: AbortSignal): Promise<Writing[]> {
    if (client.quietSeconds > 0) throw new Error("GitHub has asked the bot to wait before it looks for lost comments.");
    const query = { since: formatTime(time), sort: "created", direction: "asc" };
    const issues = await client.list(repository, "/issues", issueSchema, { ...query, state: "all" }, { signal });
    const comments = await client.list(repository, "/issues/comments", commentSchema, query, { signal });
    const bodies = issues
      .filter((issue) => !issue.pull_request)
      .map((issue): Writing => {
        const writing = { ...issue, repository, issue: issue.number };
        async function submission(): Promise<Submission | undefined> {
          const found = githubSubmission(writing);
          return found && !(await wasEdited(issue)) ? found : undefined;
        }
        return { key: githubKey(writing), time: issue.created_at, submission };
      });
    const unedited = comments
      .filter((comment) => comment.created_at === comment.updated_at)
      .map((comment): Writing => {
        const writing = { ...comment, repository, issue: issueNumberOf(comment), comment: comment.id };
        return { key: githubKey(writing), time: comment.created_at, submission: async () => githubSubmission(writing) };
      });
    return [...bodies, ...unedited];
  }

  return pollComments({ name: `github:${repository}`, seconds, connection: client.connection, writtenSince });
}
