import { lines, type TestRepository } from "../support/repository.ts";

/** In every author, log message and branch name of the hidden project, and in nothing that `um` holds. */
export const MARKER = "xyzzy";

export const HIDDEN_BRANCH = `vault/branches/dev/${MARKER}/${MARKER}_live`;
export const HIDDEN_CHILD = `vault/branches/dev/${MARKER}/${MARKER}_child`;
const HIDDEN_MOVED = `vault/branches/dev/${MARKER}/${MARKER}_moved`;
export const OWN = "um/branches/dev/bob";

/** Fills `/vault` with the marker, and ties it to `/um` by copies, moves, merges and commits that span the two. */
export async function linkProjects(repository: TestRepository) {
  const { mucc, commit } = repository;
  const hidden = (...actions: (string | number)[]) => mucc(MARKER, `Plan ${MARKER}`, ...actions);
  const copy = (from: string, to: string) => ["cp", "HEAD", from, to];
  const mkdirs = (...paths: string[]) => paths.flatMap((path) => ["mkdir", path]);

  await repository.createProject("/um", { "a.f90": lines(), "b.f90": lines() });
  await mucc("bob", "Folders", ...mkdirs("um/branches", "um/branches/dev", OWN));
  await hidden(...mkdirs("vault", "vault/trunk", "vault/branches", "vault/branches/dev"));
  await hidden(...mkdirs(`vault/branches/dev/${MARKER}`));
  const written = await commit(MARKER, `Write ${MARKER}`, "/vault/trunk", { "a.f90": lines(), "lib.f90": lines() });
  await hidden(...copy("vault/trunk", HIDDEN_BRANCH), ...copy("vault/trunk", HIDDEN_MOVED));
  const unmerged = await commit(MARKER, `Work ${MARKER}`, `/${HIDDEN_MOVED}`, { "a.f90": lines({ 5: "five" }) });
  const moved = await mucc("mia", `Move ${MARKER}`, ...copy(HIDDEN_MOVED, `${OWN}/moved`), "rm", HIDDEN_MOVED);

  for (const name of ["copied", "twin"]) {
    await mucc(
      "bob",
      `Created /${OWN}/${name} from /${HIDDEN_BRANCH}@${moved}.`,
      ...copy(HIDDEN_BRANCH, `${OWN}/${name}`),
    );
  }
  await commit("bob", "Edit the twin", `/${OWN}/twin`, { "a.f90": lines({ 7: "seven" }) });
  await commit(MARKER, `Later ${MARKER}`, `/${HIDDEN_BRANCH}`, { [`${MARKER}.f90`]: MARKER });
  const borrowed = await mucc("bob", `Borrow ${MARKER}`, ...copy(`${HIDDEN_BRANCH}/lib.f90`, "um/trunk/lib.f90"));

  const parted = await mucc("bob", "#7: Branch", ...copy("um/trunk", `${OWN}/plain`));
  await mucc(MARKER, `#7: Plan ${MARKER}`, ...copy("um/trunk", HIDDEN_CHILD));
  const source = await commit(MARKER, `Child ${MARKER}`, `/${HIDDEN_CHILD}`, { "b.f90": lines({ 1: "one" }) });
  const mergeinfo = ["propset", "svn:mergeinfo", `/${OWN}/plain:${parted}\n/${HIDDEN_CHILD}:${source}`, "um/trunk"];
  const record = `Merged into /um/trunk: /${HIDDEN_CHILD}@${source} cf. /um/trunk@${borrowed}`;
  const merged = await mucc("mia", record, ...mergeinfo);
  const custom = `Custom merge into /${OWN}/plain: r${source} cf. r${parted} of /${HIDDEN_CHILD}@${source}`;
  await commit("bob", custom, `/${OWN}/plain`, { "b.f90": lines({ 1: "one" }) });
  await commit("bob", record.replaceAll(" /", " "), `/${OWN}/plain`, { "c.f90": lines() });
  const spanning = await commit("mia", `Both, for ${MARKER}`, "", {
    "um/trunk/a.f90": lines({ 2: "ours" }),
    [`vault/trunk/${MARKER}.txt`]: MARKER,
  });
  await commit(MARKER, `Clash ${MARKER}`, `/${HIDDEN_CHILD}`, { "a.f90": lines({ 2: MARKER }) });
  return { written, unmerged, moved, borrowed, merged, spanning };
}
