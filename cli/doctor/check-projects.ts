import { messageOf } from "../../runner/log.ts";
import { type ConfiguredProject, folderOf, type Project } from "../../runner/repositories/project.ts";
import { Site } from "../../runner/repositories/site.ts";
import type { Finding } from "../../runner/services/service.ts";
import { unseenCopies } from "../../runner/styles/unseen-copies.ts";
import { readLog } from "../../runner/svn/read-log.ts";
import { SvnError } from "../../runner/svn/svn-error.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import { plainLine } from "../../src/document/plain-text.ts";
import { count } from "../../src/document/wording.ts";
import { randomId } from "../../src/random-id.ts";
import type { Setup } from "../settings.ts";
import { checkHidden } from "./check-hidden.ts";
import { checkRules } from "./check-rules.ts";
import { failed, ok, warning } from "./findings.ts";
import { type Account, adviseOn } from "./svn-advice.ts";

/** Reads each project as a runner would, and tries its write access without committing anything. */
export async function checkProjects(setup: Setup): Promise<Finding[]> {
  const site = await Site.open(setup.config, setup.env, setup.log);
  try {
    return (await Promise.all(site.projects.map((project) => checkProject(setup, site, project)))).flat();
  } finally {
    await site.close();
  }
}

async function checkProject(setup: Setup, site: Site, configured: ConfiguredProject): Promise<Finding[]> {
  const subject = `fcm:${configured.name}`;
  const account = accountOf(setup, configured);
  try {
    const project = await site.load(configured);
    const { history, path, repository } = project;
    await repository.svn.text({ args: ["--version"] }, "svnmucc");
    if (!history.branchAt(folderOf(project, "trunk"))) return [missingTrunk(project)];
    const size = `${count(history.head, "revision")}, ${count(history.liveBranches(path).length, "branch", "branches")}`;
    const unseen = unseenCopies(project);
    return [
      ok(subject, `${account.username} can read ${configured.settings.url} (${size}).`),
      ...(unseen ? [warning(subject, plainLine(unseen))] : []),
      await checkHidden(project, account.username, setup.config.state_dir),
      await checkWrites(project, account),
      ...(project.setAuthor ? [await checkAuthors(project)] : []),
      ...(await checkRules(setup.config, project)),
    ];
  } catch (error) {
    if (!(error instanceof SvnError)) return [failed(subject, messageOf(error))];
    const advice = adviseOn(error, account);
    return [failed(subject, `Cannot read ${configured.settings.url}. ${advice}`)];
  }
}

function accountOf({ config, env }: Setup, { name, settings }: ConfiguredProject): Account {
  return {
    username: settings.username ?? config.svn.username ?? (env.SVN_USERNAME || "fcm-bot"),
    usernameKey: settings.username ? `projects.${name}.username` : "svn.username",
    passwordName: settings.password_env ?? config.svn.password_env ?? "SVN_PASSWORD",
  };
}

function missingTrunk({ name, path, history, repository }: Project): Finding {
  // The history takes this project's path on trust, so the folder's name is the only sign of the mistake.
  const above = path.replace(new RegExp(`/${RegExp.escape(history.layout["dir-trunk"])}$`), "");
  if (above !== path) {
    return failed(
      `fcm:${name}`,
      `That is the trunk's URL. Set projects.${name}.url to ${repository.url(above || "/")}`,
    );
  }
  const fix = `Check projects.${name}.url or, for a new project, send "/fcm project-create ${name}".`;
  return warning(`fcm:${name}`, `There is no trunk in ${repository.url(path)}. ${fix}`);
}

/** The server checks the account before it notices that the new folder's parent does not exist, so nothing lands. */
async function checkWrites(project: Project, { username }: Account): Promise<Finding> {
  const { repository, name } = project;
  const refusals = [];
  for (const kind of ["trunk", "branch", "tag"] as const) {
    const folder = folderOf(project, kind);
    const operands = [`${repository.url(joinPath(folder, `fcm-bot-doctor-${randomId(16)}`, "probe"))}@`];
    const call = { args: ["mkdir", "--message=A check of write access, which cannot be committed."], operands };
    const error = await repository.svn.bytes(call).catch((failure: unknown) => failure);
    if (error instanceof SvnError && error.code !== "not-found") refusals.push({ folder, said: error.quoted });
  }
  if (refusals.length === 0) return ok(`fcm:${name}`, `${username} can write to its trunk, branches and tags.`);
  const folders = refusals.map(({ folder }) => folder).join(", ");
  const fix = "Give that account write access there, in the server's authz file or start-commit hook.";
  return failed(`fcm:${name}`, `${username} cannot write to ${folders}. ${fix}\n${refusals[0]?.said}`);
}

/** Setting a revision property to try it would run the site's hooks, so this looks at the bot's last commit. */
async function checkAuthors({ name, history, repository: { svn, root } }: Project): Promise<Finding> {
  const subject = `fcm:${name}`;
  const hook = "needs a pre-revprop-change hook that lets the bot's account change svn:author.";
  const last = history.commitsBetween(0).find(({ job }) => job !== undefined);
  if (!last) return warning(subject, `The bot has committed nothing yet, so set_author is untried. It ${hook}`);
  let author: string | undefined;
  await readLog(
    svn,
    { operands: [`${root}@`], options: [`--revision=${last.revision}`], ownAccounts: [] },
    (commit) => {
      author = commit.author;
    },
  );
  return author === last.author
    ? ok(subject, `r${last.revision} is credited to ${author}.`)
    : warning(subject, `r${last.revision} is not credited to ${last.author}. set_author ${hook}`);
}
