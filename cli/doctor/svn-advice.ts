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
    [
      /certificate has expired|not yet valid/,
      "The server's certificate is out of date. Renew it, or check this host's clock.",
    ],
    [/issued for a different hostname/, "The server's certificate is for another name. Use that name in the URL."],
    [
      /E230001/,
      "Name your certificate authority's file as ca_file in the configuration, or give it to init as --ca-file.",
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
