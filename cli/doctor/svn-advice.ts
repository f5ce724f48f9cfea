import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { TLS_REMEDIES } from "../../runner/network/certificates.ts";
import type { SvnError } from "../../runner/svn/svn-error.ts";

/** The bot's Subversion account, and the settings that it came from. */
export interface Account {
  username: string;
  usernameKey: string;
  passwordName: string;
}

/** How an administrator can put right a failure to read a repository, followed by Subversion's own words. */
export function adviseOn(error: SvnError, { username, usernameKey, passwordName }: Account): string {
  const remedies: [RegExp, string][] = [
    [/cannot start svn/, "Install Subversion, as in: sudo apt-get install subversion"],
    [/certificate has expired|not yet valid/, TLS_REMEDIES.outOfDate],
    [/issued for a different hostname/, TLS_REMEDIES.otherName],
    [/E230001/, TLS_REMEDIES.untrusted],
    [
      /HOST IDENTIFICATION HAS CHANGED/,
      "The server's SSH host key is not the one on record. Ask its administrator why, before you change known_hosts.",
    ],
    [
      /Host key verification failed/,
      "The server's SSH host key is unknown. As the account that runs the bot, ssh to it once and check the fingerprint.",
    ],
    [
      /Permission denied \(/,
      "The SSH server accepted no key. Give the account that runs the bot one with no passphrase.",
    ],
    [/svnserve: (command )?not found/, "SSH works, but svnserve is not on that account's PATH on the server."],
    [/^ssh: /m, "Check the URL's host, and that its SSH server is running."],
    [
      /remove the -q option/,
      "The SSH tunnel closed and gave no reason. As the account that runs the bot, try ssh to that host. Its host key may be unknown, or the bot's key refused.",
    ],
    [/proxy/i, "Check HTTPS_PROXY or HTTP_PROXY and the account in it, or add this host to NO_PROXY."],
    [/E220004|E175013|Authorization failed/, `Give ${username} read access to the whole repository, from its root.`],
    [/E170001|E215004/, `The server did not accept ${username}. Check ${usernameKey} and ${passwordName}.`],
    [/E210005|E180001|E175009|[EW]170000|E160013/, "There is nothing at that URL. Check its path."],
    [/E170013/, "Check the URL's host and port, and that the server is running."],
  ];
  const [, remedy = "Check the URL and the server."] = remedies.find(([sign]) => sign.test(error.quoted)) ?? [];
  return `${remedy}\n${error.quoted}`;
}

/** Subversion runs `ssh -q`, which hides why it failed, so this drops `-q`. A site's own tunnel is left as it is. */
export function withSshSpeaking(env: NodeJS.ProcessEnv, configDir: string): NodeJS.ProcessEnv {
  const file = join(configDir, "config");
  if (env.SVN_SSH || (existsSync(file) && /^ssh\s*[=:]/m.test(readFileSync(file, "utf8")))) return env;
  return { ...env, SVN_SSH: "ssh -o BatchMode=yes -o LogLevel=ERROR -o ControlMaster=no --" };
}
