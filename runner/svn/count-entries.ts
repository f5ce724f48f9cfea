import type { Svn } from "./svn.ts";

/** How many files and folders the account can see below a URL, which must end in a peg revision. */
export async function countEntries(svn: Svn, url: string): Promise<number> {
  let entries = 0;
  await svn.stream({ args: ["list", "--recursive"], operands: [url] }, (chunk) => {
    entries += chunk.toString("latin1").split("\n").length - 1;
  });
  return entries;
}
