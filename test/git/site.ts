import { createRepository, lines } from "../support/repository.ts";
import type { Sandbox } from "../support/sandbox.ts";
import { createBare } from "./conversion.ts";

/** A repository with the project `um`, an empty remote for it, and ways to work on both. */
export async function createGitSite(sandbox: Sandbox) {
  const repository = await createRepository(sandbox);
  await repository.createProject("/um", { "a.f90": lines(), "b.f90": lines() });
  await repository.mucc(
    "alice",
    "Folders",
    "mkdir",
    "um/branches",
    "mkdir",
    "um/branches/dev",
    "mkdir",
    "um/branches/dev/alice",
  );
  let serial = 0;
  return {
    repository,
    remote: await createBare(sandbox),
    url: `${repository.svnUrl}/um`,
    /** Commits a new file, and gives the revision. */
    work: (root: string, author = "alice", message = "Work") =>
      repository.commit(author, message, root, { [`file${++serial}`]: `${serial}\n` }),
    async branch(name: string, from = "/um/trunk", message = "Created") {
      const path = name.startsWith("/") ? name : `/um/branches/dev/alice/${name}`;
      const created = await repository.mucc("alice", message, "cp", "HEAD", from.slice(1), path.slice(1));
      return { path, created };
    },
  };
}
