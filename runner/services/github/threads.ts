import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { markedReply, withMarker } from "../../../src/comments/reply-marker.ts";
import type { Document } from "../../../src/document/document.ts";
import type { Address } from "../../../src/jobs/conversation.ts";
import type { ReplyLease } from "../../../src/jobs/runner-protocol.ts";
import { limits } from "../../../src/limits.ts";
import { renderMarkdown } from "../../../src/markup/markdown.ts";
import { DAY, HOUR, SECOND } from "../../../src/time.ts";
import type { HeldLease } from "../../edge/leases.ts";
import { messageOf } from "../../log.ts";
import { StatusError } from "../connection.ts";
import { DeliveryError, fitReply, type ServiceSetup } from "../service.ts";
import type { GitHubClient } from "./client.ts";
import { type Comment, commentSchema, formatTime } from "./payloads.ts";

const COMMENT_CHARACTERS = 65_536;
const TICKET = /^(?!\.+\/)([\w.-]+\/(?!\.+#)[\w.-]+)#([1-9]\d*)$/;
const FOLD =
  "mutation ($id: ID!) { minimizeComment(input: { subjectId: $id, classifier: OUTDATED }) { clientMutationId } }";

/** A longer wait than this is left to the ledger. */
const MAX_WAIT_SECONDS = 5;

interface IssueAddress {
  repository: string;
  /** Below the repository. */
  path: string;
}

export function issueAt(place: string): IssueAddress | undefined {
  const [, repository, number] = TICKET.exec(place) ?? [];
  return repository === undefined ? undefined : { repository, path: `/issues/${number}` };
}

/** Writes on issues: replies, and the reactions and folding that only make a thread easier to follow. */
export class Threads {
  readonly #client: GitHubClient;
  readonly #setup: ServiceSetup;
  #repliesInHand = 0;
  #repliesWaiting = 0;
  #reactionsInHand = 0;

  constructor(client: GitHubClient, setup: ServiceSetup) {
    this.#client = client;
    this.#setup = setup;
  }

  async post(reply: ReplyLease, heldLease: HeldLease): Promise<void> {
    const issue = issueAt(reply.to.place);
    if (!issue) throw new DeliveryError(`${reply.to.place} is not a GitHub issue.`, "never");
    this.#repliesWaiting = reply.backlog;
    this.#repliesInHand++;
    await this.#comment(issue, reply, heldLease).finally(() => this.#repliesInHand--);
    if (reply.supersedes !== undefined) this.#inBackground("fold an old preview", this.#fold(issue, reply.supersedes));
    this.react(reply.to, reply.failed ? "confused" : "+1");
  }

  /** GitHub will not say whether a token may comment. But it refuses an empty comment with 403 if not, and 422 if so. */
  async whyNoReply({ place, detail }: Address): Promise<string | undefined> {
    const issue = issueAt(place);
    if (!issue || detail?.restriction === undefined) return undefined;
    const error = await this.#client
      .post(issue.repository, `${issue.path}/comments`, { body: "" })
      .catch((cause: unknown) => cause);
    if (!(error instanceof StatusError) || error.status !== 403) return undefined;
    return detail.restriction === "locked"
      ? `The bot may not reply on ${place}, which is locked. Unlock it, or give the bot write access.`
      : `The bot may not reply on ${place}, a pull request. Use an issue, or give the bot Pull requests: read and write.`;
  }

  /** Reactions share GitHub's allowance of writes with replies, so they are dropped when there is a queue. */
  react({ place, detail }: Address, content: "eyes" | "+1" | "confused"): void {
    const [issue, target] = [issueAt(place), detail?.reactTo];
    const busy =
      this.#repliesInHand + this.#repliesWaiting + this.#client.quietSeconds > 0 || this.#reactionsInHand >= 2;
    if (!issue || target === undefined || busy || !this.#setup.config.github?.reactions) return;
    const path = target === "issue" ? issue.path : `/issues/comments/${Number(target)}`;
    this.#reactionsInHand++;
    const reacting = this.#client.post(issue.repository, `${path}/reactions`, { content });
    this.#inBackground(
      "react",
      reacting.finally(() => this.#reactionsInHand--),
    );
  }

  async #comment(issue: IssueAddress, reply: ReplyLease, heldLease: HeldLease): Promise<void> {
    const afterSeconds = this.#client.quietSeconds;
    if (afterSeconds > MAX_WAIT_SECONDS) throw new DeliveryError("GitHub has asked the bot to wait.", { afterSeconds });
    if (afterSeconds > 0) await sleep(afterSeconds * SECOND, undefined, { signal: heldLease.signal });

    const earlier = reply.tries > 1 ? await this.#commentsSince(issue, reply.createdAt - HOUR) : [];
    if (earlier.some(({ body }) => markedReply(body ?? "") === reply.id)) return;
    const { public_url: publicUrl } = this.#setup.config;
    const render = (document: Document): string => withMarker(renderMarkdown(document, publicUrl), reply.id, "html");
    const body = fitReply(reply, publicUrl, render, (text) => text.length <= COMMENT_CHARACTERS);
    await this.#client.post(issue.repository, `${issue.path}/comments`, { body }, heldLease.assertHeld);
  }

  async #fold(issue: IssueAddress, job: string): Promise<void> {
    const comments = await this.#commentsSince(issue, Date.now() - (limits.pendingDays + 1) * DAY);
    const id = comments.find(({ body }) => markedReply(body ?? "")?.startsWith(`${job}.`))?.node_id;
    if (id !== undefined) await this.#client.graphql(issue.repository, FOLD, { id }, z.unknown());
  }

  #commentsSince({ repository, path }: IssueAddress, time: number): Promise<Comment[]> {
    const since = formatTime(this.#client.connection.serverTime(time));
    return this.#client.list(repository, `${path}/comments`, commentSchema, { since });
  }

  #inBackground(purpose: string, work: Promise<unknown>): void {
    work.catch((error: unknown) => this.#setup.log.warn(`Could not ${purpose} on GitHub: ${messageOf(error)}`));
  }
}
