import { mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { z } from "zod";
import { folderOf, type Project } from "../../runner/repositories/project.ts";
import type { Finding } from "../../runner/services/service.ts";
import { child, streamXml } from "../../runner/svn/xml.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import { firstFew } from "../../src/document/document.ts";
import { plainLine } from "../../src/document/plain-text.ts";
import { count } from "../../src/document/wording.ts";
import { lastChanged } from "../../src/history/branch.ts";
import { failed, ok, warning } from "./findings.ts";

const BRANCHES_TRIED = 20;
const MAX_SHOWN = 10;

const rowsSchema = z.array(z.object({ path: z.string() }));

/** Looks for what `authz` hides from the bot. A merge cannot carry a change to a path that the bot cannot read. */
export async function checkHidden(project: Project, username: string, scratchDir: string): Promise<Finding> {
  const subject = `fcm:${project.name}`;
  const withheld = await withheldRevisions(project);
  const paths = await hiddenPaths(project, scratchDir);
  const fix = `Give ${username} read access to the whole repository, in the server's authz file.`;
  if (paths.length > 0) {
    return failed(subject, `${username} cannot read ${some(paths)}, so cannot merge changes there. ${fix}`);
  }
  if (withheld.length === 0) return ok(subject, `Nothing in its history or its trunk is hidden from ${username}.`);
  const revisions = `${count(withheld.length, "revision")} (${some(withheld.map((revision) => `r${revision}`))})`;
  const tried = `Nothing is hidden in this project's trunk or its ${BRANCHES_TRIED} most recently changed branches.`;
  return warning(
    subject,
    `The server gives no log message for ${revisions}, as it does when a changed path is hidden. ${tried} ${fix}`,
  );
}

async function withheldRevisions({ repository: { svn, root } }: Project): Promise<number[]> {
  const revisions: number[] = [];
  await streamXml(svn, { args: ["log", "--revision=HEAD:0"], operands: [`${root}@`] }, "logentry", (entry) => {
    const revision = Number(entry.attributes.revision);
    if (revision > 0 && !child(entry, "msg")) revisions.push(revision);
  });
  return revisions;
}

/** No output of `svn` names a hidden path, but the server names it to a working copy, which keeps a note of it. */
async function hiddenPaths(project: Project, scratchDir: string): Promise<string[]> {
  const { history, repository } = project;
  const branches = history
    .liveBranches(project.path)
    .toSorted((a, b) => lastChanged(b).revision - lastChanged(a).revision)
    .slice(0, BRANCHES_TRIED);
  const copy = await mkdtemp(join(scratchDir, "doctor-"));
  const hidden = [];
  try {
    for (const [index, path] of [folderOf(project, "trunk"), ...branches.map((branch) => branch.path)].entries()) {
      const args = [...(index === 0 ? ["checkout"] : ["switch", "--ignore-ancestry"]), "--quiet", "--ignore-externals"];
      await repository.svn.bytes({ args, operands: [repository.pinnedUrl({ path, revision: history.head }), copy] });
      hidden.push(...excludedFrom(copy).map((each) => joinPath(path, each)));
    }
    return hidden;
  } finally {
    await rm(copy, { recursive: true, force: true });
  }
}

function excludedFrom(copy: string): string[] {
  const database = new DatabaseSync(join(copy, ".svn", "wc.db"), { readOnly: true });
  try {
    const query = "SELECT local_relpath AS path FROM nodes WHERE presence = 'server-excluded' ORDER BY path";
    return rowsSchema.parse(database.prepare(query).all()).map(({ path }) => path);
  } finally {
    database.close();
  }
}

function some(names: string[]): string {
  return plainLine(firstFew(names, String, MAX_SHOWN));
}
