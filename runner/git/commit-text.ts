import { formatSvnId } from "../../src/conventions/git-names.ts";
import type { BranchAt } from "../../src/history/branch.ts";
import { SECOND } from "../../src/time.ts";
import type { Config } from "../config/load-config.ts";
import type { Project } from "../repositories/project.ts";

/** All of a commit but its tree and parents. It depends on no clock, so building it again gives the same commit. */
export interface CommitText {
  /** `Name <address> seconds zone`. */
  author: string;
  message: string;
}

/** `project.history` is the person's view, so a message that is withheld from them stays withheld in Git. */
export interface Wording {
  project: Project;
  users: Config["users"];
  uuid: string;
}

export function textOfRevision(wording: Wording, at: BranchAt): CommitText {
  const { author, message } = wording.project.history.commit(at.revision);
  return signed(wording, at, author, message.replace(/^\s*\n/, "").trimEnd() || `r${at.revision}`);
}

/** One commit for several revisions, given oldest first. It quotes their messages, unless it has one of its own. */
export function textOfSquash(wording: Wording, head: BranchAt, steps: readonly BranchAt[], own: string): CommitText {
  const { history } = wording.project;
  const commits = steps.map(({ revision }) => history.commit(revision));
  const { author } = history.commit((steps.find(({ branch }) => branch === head.branch) ?? head).revision);
  const quoted = commits.map(({ revision, message }) => `r${revision}: ${message.trim()}`.trim());
  const others = [...new Set(commits.map((commit) => commit.author))].filter((each) => each !== author);
  const credits = others.map((each) => `Co-authored-by: ${identityOf(wording, each)}`);
  return signed(wording, head, author, own || [head.branch.name, ...quoted].join("\n\n"), credits);
}

/** The last line tells a later push where this one ended. */
function signed(wording: Wording, at: BranchAt, author: string, message: string, trailers: string[] = []): CommitText {
  const { project, uuid } = wording;
  const { branch, revision } = at;
  const url = project.repository.url(branch.path).replace(/^([^/]+\/\/)[^/]*@/, "$1");
  const seconds = Math.max(0, Math.floor(project.history.commit(revision).date / SECOND));
  return {
    author: `${identityOf(wording, author)} ${seconds} +0000`,
    message: `${message.replace(/\r\n?/g, "\n")}\n\n${[...trailers, formatSvnId({ url, revision, uuid })].join("\n")}\n`,
  };
}

/** Someone who is not configured is named as `git svn` names them. */
function identityOf({ users, uuid }: Wording, author: string): string {
  const id = author.replace(/[<>\p{Cc}]/gu, "").trim() || "(no author)";
  const { name = id, email = `${id}@${uuid}` } = users[author] && Object.hasOwn(users, author) ? users[author] : {};
  return `${name} <${email}>`;
}
