import { join } from "node:path";
import { messageOf } from "../../runner/log.ts";
import { type ConfiguredProject, folderOf, type Project } from "../../runner/repositories/project.ts";
import { Site } from "../../runner/repositories/site.ts";
import { accountFor } from "../../runner/repositories/svn-for.ts";
import type { Finding } from "../../runner/services/service.ts";
import { unseenCopies } from "../../runner/styles/unseen-copies.ts";
import { readLog } from "../../runner/svn/read-log.ts";
import { SvnError } from "../../runner/svn/svn-error.ts";
import { keywordsAt } from "../../src/conventions/site-keywords.ts";
import { plainLine } from "../../src/document/plain-text.ts";
import { count } from "../../src/document/wording.ts";
import type { Setup } from "../settings.ts";
import { checkHidden } from "./check-hidden.ts";
import { checkRules } from "./check-rules.ts";
import { checkWrites } from "./check-writes.ts";
import { failed, ok, warning } from "./findings.ts";
import { type Account, adviseOn, withSshSpeaking } from "./svn-advice.ts";

/** Reads each project as a runner would, and tries its write access without committing anything. */
export async function checkProjects(setup: Setup): Promise<Finding[]> {
  const { config, env, log } = setup;
  const site = await Site.open(config, withSshSpeaking(env, join(config.state_dir, "subversion")), log);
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
      ...(await checkWrites(project, account.username)),
      ...checkName(setup, project),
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
  const usernameKey = settings.username ? `projects.${name}.username` : "svn.username";
  return { ...accountFor(settings, config, env), usernameKey };
}

function checkName({ config }: Setup, { name, url }: Project): Finding[] {
  const names = keywordsAt(config.siteKeywords, url);
  if (names.length === 0 || names.includes(name.toLowerCase())) return [];
  const fix = `Rename the project to "${names[0]}", once nothing is pending in it.`;
  return [warning(`fcm:${name}`, `Replies will print a keyword that fcm does not know here. ${fix}`)];
}

function missingTrunk({ name, path, history, repository }: Project): Finding {
  // The history accepts any configured path as a project, so only the folder's name reveals the mistake.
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

/** Setting a revision property to try it would run the site's hooks, so this looks at the bot's last commit. */
async function checkAuthors({ name, history, repository: { svn, root } }: Project): Promise<Finding> {
  const subject = `fcm:${name}`;
  const hook = "needs a pre-revprop-change hook that lets the bot's account change svn:author. See docs/hooks.md.";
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
