import { z } from "zod";
import { type GitHubWriting, githubKey, githubSubmission } from "../../../src/jobs/github-submission.ts";
import type { Submission } from "../../../src/jobs/request.ts";
import { ifAbsent } from "../connection.ts";
import { type PostedText, pollComments } from "../poll-comments.ts";
import type { Poller } from "../service.ts";
import type { GitHubClient } from "./client.ts";
import {
  type Comment,
  commentSchema,
  formatTime,
  type Issue,
  issueNumberOf,
  issueSchema,
  timeSchema,
} from "./payloads.ts";

const LAST_EDIT = "query ($id: ID!) { node(id: $id) { ... on Comment { lastEditedAt } } }";
const lastEditSchema = z.object({ node: z.object({ lastEditedAt: z.string().nullish() }).nullable() });
const eventSchema = z.object({ event: z.string(), created_at: timeSchema });

/** GitHub sends a webhook once, so this finds what was written while the edge was down. */
export function missedComments(client: GitHubClient, repository: string, seconds: number): Poller {
  // `updated_at` misses an edit within the same second, and a label changes an issue's. Only GraphQL is exact.
  async function wasEdited({ created_at, updated_at, node_id: id }: Issue | Comment): Promise<boolean> {
    const answer = id && (await client.graphql(repository, LAST_EDIT, { id }, lastEditSchema).catch(ifGone));
    return answer ? !answer.node || Boolean(answer.node.lastEditedAt) : created_at !== updated_at;
  }

  // A transfer brings along what was written for another repository, under new ids.
  async function cameByTransfer(issue: number, time: number): Promise<boolean> {
    const events = await client.list(repository, `/issues/${issue}/events`, eventSchema, {}).catch(ifAbsent);
    return events?.some(({ event, created_at }) => event === "transferred" && created_at >= time) ?? false;
  }

  function writingOf(source: Issue | Comment, place: Pick<GitHubWriting, "issue" | "comment" | "thread">): PostedText {
    const writing = { ...source, ...place, repository };
    async function submission(): Promise<Submission | undefined> {
      const found = githubSubmission(writing);
      if (!found || (await wasEdited(source)) || (await cameByTransfer(place.issue, source.created_at)))
        return undefined;
      return found;
    }
    return { key: githubKey(writing), time: source.created_at, submission };
  }

  async function writtenSince(time: number, signal: AbortSignal): Promise<PostedText[]> {
    if (client.quietSeconds > 0) throw new Error("GitHub has asked the bot to wait before it looks for lost comments.");
    const query = { since: formatTime(time), sort: "created", direction: "asc" };
    const issues = await client.list(repository, "/issues", issueSchema, { ...query, state: "all" }, { signal });
    const comments = await client.list(repository, "/issues/comments", commentSchema, query, { signal });
    const threads = new Map(issues.map((issue) => [issue.number, issue]));
    const bodies = issues
      .filter((issue) => !issue.pull_request)
      .map((issue) => writingOf(issue, { issue: issue.number, thread: issue }));
    const unedited = comments
      .filter((comment) => comment.created_at === comment.updated_at)
      .map((comment) => {
        const issue = issueNumberOf(comment);
        return writingOf(comment, { issue, comment: comment.id, thread: threads.get(issue) });
      });
    return [...bodies, ...unedited];
  }

  return pollComments({ name: `github:${repository}`, seconds, connection: client.connection, writtenSince });
}

/** GraphQL reports a node that was deleted, or that the token may not read, as an error in a good answer. */
function ifGone(error: unknown): { node: null } | undefined {
  const { data } = z.object({ errors: z.array(z.object({ type: z.string() })) }).safeParse(error);
  return data?.errors.every(({ type }) => type === "NOT_FOUND" || type === "FORBIDDEN")
    ? { node: null }
    : ifAbsent(error);
}
