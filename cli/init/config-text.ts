import { count } from "../../src/document/wording.ts";
import { envFileOf } from "../env-file.ts";
import { DEFAULT_CONFIG_FILE } from "../settings.ts";
import type { ChosenTracker } from "./choose-tracker.ts";
import type { RepositoryScan } from "./scan-repository.ts";

/** What the administrator told `init`. */
export interface Choices {
  svnAccount: string;
  caFile: string | undefined;
  keywordFiles: string[];
  trackers: ChosenTracker[];
  maintainers: string[];
}

/** A first configuration: what the scan found, and as comments the settings that a site usually adds next. */
export function configText({ projects, people }: RepositoryScan, choices: Choices): string {
  const { svnAccount, caFile, keywordFiles, trackers, maintainers } = choices;
  const newcomers = [...new Set(maintainers)].filter((id) => !people.some((person) => person.id === id));
  const everyone = [...people, ...newcomers.map((id) => ({ id, branches: 0, trunkCommits: 0 }))];
  const example = quote(projects[0]?.name ?? "");
  return `# fcm-bot's configuration. Secrets go in the .env file beside it.
# docs/configuration.md has every key. After a change, run "fcm-bot doctor".

listen = "127.0.0.1:8787"
state_dir = "state"  # the ledger and the caches

# The address at which people and webhooks reach the bot. Replies link to it.
#public_url = "https://fcm.example.org"

# A private certificate authority, for Subversion and every service.
${caFile === undefined ? '#ca_file = "authority.pem"' : `ca_file = ${quote(caFile)}`}

# Your site's FCM keywords.
${keywordFiles.length === 0 ? '#keyword_files = ["/etc/fcm/keyword.cfg"]' : `keyword_files = [${keywordFiles.map(quote).join(", ")}]`}

# The bot's own Subversion account. Its password is SVN_PASSWORD.
[svn]
username = ${quote(svnAccount)}

# Each project gives a keyword, such as fcm:${projects[0]?.name}. The bot reaches nothing outside them.
${projects.map(projectText).join("\n")}
# People, by Subversion user id. Anyone who is not here can do nothing.
# A "reader" only reads, a "developer" writes to their own branches, and a "maintainer" writes to the trunk too.
# Add each person's accounts, as in: github = "their-login", or slack = "U012AB3CD".
${everyone.map((person) => personText(person, maintainers)).join("\n") || '#[users.alice]\n#role = "maintainer"\n'}
# A service is on when its table is here. Each has a set-up page in docs/.
${trackers.map((tracker) => trackerText(tracker, svnAccount)).join("")}#[github]
#repos = { "example/repository" = ${example} }

#[slack]
#channels = { C024BE91L = ${example} }
`;
}

function projectText({ name, url, style }: RepositoryScan["projects"][number]): string {
  const plain = `style = "svn"  # branches at any depth, and merges tracked in svn:mergeinfo
#releases = ["1.*", "stable/*"]  # only maintainers write these. The default is names that hold a version.
`;
  return `[projects.${key(name)}]\nurl = ${quote(url)}\n${style === "svn" ? plain : ""}`;
}

function personText({ id, branches, trunkCommits }: RepositoryScan["people"][number], maintainers: string[]): string {
  const seen = `${count(branches, "branch", "branches")}, ${count(trunkCommits, "commit")} to a trunk`;
  return `[users.${key(id)}]  # ${seen}\nrole = "${maintainers.includes(id) ? "maintainer" : "developer"}"\n`;
}

function trackerText({ service, site, url }: ChosenTracker, account: string): string {
  return `[${service}.${key(site)}]\nurl = ${quote(url)}\n${service === "trac" ? `username = ${quote(account)}\n` : ""}\n`;
}

/** Every JSON string is a TOML one too, but for the delete character. */
function quote(text: string): string {
  return JSON.stringify(text).replaceAll("\x7F", "\\u007F");
}

function key(name: string): string {
  return /^[\w-]+$/.test(name) ? name : quote(name);
}

/** What is left to do after `init`, as a numbered list. */
export function nextSteps(file: string, { svnAccount, trackers, maintainers }: Choices, hasUnit: boolean): string {
  const option = file === DEFAULT_CONFIG_FILE ? "" : ` --config ${file}`;
  const steps = [
    maintainers.length === 0 && `In ${file}, set role = "maintainer" for those who may write to a trunk.`,
    ...trackers.flatMap(({ service, secret }) => [
      secret.value === undefined && `In ${envFileOf(file)}, set ${secret.name}.`,
      service === "trac" && `On Trac's host: trac-admin ENV permission add ${svnAccount} XML_RPC`,
    ]),
    `npx fcm-bot doctor${option}`,
    hasUnit ? "systemctl enable --now fcm-bot" : `npx fcm-bot serve${option}`,
    trackers.length > 0 && 'Comment "/fcm whoami" on a ticket.',
  ];
  return steps
    .filter(Boolean)
    .map((step, index) => `  ${index + 1}. ${step}`)
    .join("\n");
}
