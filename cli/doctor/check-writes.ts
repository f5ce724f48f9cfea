import { folderOf, type Project } from "../../runner/repositories/project.ts";
import type { Finding } from "../../runner/services/service.ts";
import { ifMissing, SvnError } from "../../runner/svn/svn-error.ts";
import { joinPath, segmentsOf } from "../../src/conventions/paths.ts";
import { randomId } from "../../src/random-id.ts";
import { failed, ok, untried, warning } from "./findings.ts";

const SEE = "See docs/hooks.md.";

/** Tries the server's access rules and its start-commit hook, and says what is known of the pre-commit hook. */
export async function checkWrites(project: Project, username: string): Promise<Finding[]> {
  const subject = `fcm:${project.name}`;
  const branches = folderOf(project, "branch");
  const folders = [folderOf(project, "trunk"), branches, folderOf(project, "tag")];
  const refused = new Map<string, SvnError>();
  for (const folder of folders) {
    const refusal = await tryWriting(project, folder);
    if (refusal) refused.set(folder, refusal);
  }
  const [first] = refused.values();
  if (!first) {
    const passed = `The server's access rules let ${username} write to its trunk, branches and tags.`;
    return [ok(subject, passed), await checkHook(project, username)];
  }
  if (/E165001/.test(first.quoted)) {
    return [failed(subject, `The start-commit hook refuses ${username}. ${SEE}\n${first.quoted}`)];
  }
  const cannot = `${username} cannot write to ${[...refused.keys()].join(", ")}`;
  const open = refused.has(branches) ? await openCategories(project) : [branches];
  if (open.length === 0) {
    return [failed(subject, `${cannot}. Give that account write access in the server's authz file.\n${first.quoted}`)];
  }
  const meant = "That is right for a bot that writes to branches only. Otherwise, change the server's authz file.";
  const limited = `${cannot}, so confirm will fail there. The access rules do open ${open.join(", ")}. ${meant}`;
  return [warning(subject, limited), await checkHook(project, username)];
}

/** The server checks the account before it notices that the new folder's parent does not exist, so nothing lands. */
async function tryWriting({ repository }: Project, folder: string): Promise<SvnError | undefined> {
  const operands = [`${repository.url(joinPath(folder, `fcm-bot-doctor-${randomId(16)}`, "probe"))}@`];
  const call = { args: ["mkdir", "--message=A check of write access, which cannot be committed."], operands };
  const error = await repository.svn.bytes(call).catch((failure: unknown) => failure);
  return error instanceof SvnError && error.reason !== "missing" ? error : undefined;
}

/** A site may allow writes to `branches/dev`, but not to `branches` itself. */
async function openCategories(project: Project): Promise<string[]> {
  const names = project.history.liveBranches(project.path).map(({ name }) => segmentsOf(name));
  const open = [];
  for (const category of new Set(["dev", ...names.flatMap((name) => name.slice(0, -1).slice(0, 1))])) {
    const folder = joinPath(folderOf(project, "branch"), category);
    if (!(await tryWriting(project, folder))) open.push(folder);
  }
  return open;
}

/** FCM installs its hooks' settings from the repository's root, which is the only sign of them that a client has. */
async function checkHook({ name, history, repository }: Project, username: string): Promise<Finding> {
  const call = { args: ["list"], operands: [`${repository.root}@`] };
  const atRoot = (await repository.svn.text(call).catch(ifMissing))?.split("\n") ?? [];
  const signs = [
    atRoot.includes("svnperms.conf") && `The repository has an svnperms.conf, which must let ${username} write too.`,
    atRoot.includes("commit.conf") && "The repository has a commit.conf, so FCM's hooks may check branch owners.",
  ];
  const last = history.commitsBetween(0).find(({ job }) => job !== undefined);
  const record = last ? `The bot did commit r${last.revision}.` : "The bot has committed nothing here yet.";
  const unknown = "A pre-commit hook may still refuse a commit, and only a real one would run it.";
  return untried(`fcm:${name}`, [unknown, record, ...signs, SEE].filter(Boolean).join(" "));
}
