import { expect, test } from "vitest";
import { useSite } from "../support/site.ts";
import { pruningProject } from "./pruning-project.ts";

const site = useSite(undefined, 9);

const BASE = `module physics_mod
  implicit none
contains

subroutine heat(t, n)
  use constants_mod, only: cp
  use timer_mod, only: timer
  integer :: n, i
  real :: t(n)

  if (n < 1) then
    return
  end if

  call check_bounds(t)
  call old_fix(t)
  call diffuse(t)

  do i = 1, n
    t(i) = t(i) / cp
  end do
end subroutine heat

subroutine rain(q, m)
  use water_mod, only: qsat
  integer :: m, j
  real :: q(m)

  if (m < 1) then
    return
  end if

  do j = 1, m
    q(j) = min(q(j), qsat)
  end do
end subroutine rain

end module physics_mod
`;
const [FIX, TIMER, WATER] = ["  call old_fix(t)", "  use timer_mod, only: timer", "  use water_mod, only: qsat"];

const swap = (old: string, by: string) => (text: string) => {
  expect(text).toContain(old);
  return text.replace(old, by);
};
const cut = (row: string) => swap(`${row}\n`, "");
const after = (row: string, added: string) => swap(`${row}\n`, `${row}\n${added}\n`);
const addSnow = swap("end module", "subroutine snow(x)\n  if (x < 0) then\n    x = 0\n  end if\nend\n\nend module");
const addIce = after(WATER, "  use ice_mod, only: qice");
const halve = swap("t(i) / cp", "t(i) / (cp * 2.0)");

/** A branch and a trunk that share one file. Whether the branch can go is held against what `svn merge` would bring. */
async function pair() {
  const { repository } = site;
  const { branch, edit, svnMerge, prune, trunk } = await pruningProject(site, { f: BASE });
  const path = await branch("alice", "work");
  const editor =
    (root: string) =>
    async (...changes: ((text: string) => string)[]) => {
      const text = await repository.cat(`${root}/f`);
      await edit(root, { f: changes.reduce((sofar, change) => change(sofar), text) });
      return String(await repository.head());
    };
  async function expectCleared(isCleared: boolean) {
    const copy = await repository.checkout(trunk);
    await repository.svn(["merge", "--accept=postpone", `^${path}`], copy);
    expect((await repository.svn(["diff", "--ignore-properties"], copy)).trim() === "").toBe(isCleared);
    const { cleared, text } = await prune();
    expect(cleared, text).toEqual(isCleared ? ["work"] : []);
  }
  return {
    onBranch: editor(path),
    onTrunk: editor(trunk),
    sync: (...words: string[]) => svnMerge([...words, `^${trunk}`], path),
    land: (...words: string[]) => svnMerge([...words, `^${path}`]),
    expectCleared,
  };
}

test("a cut is kept until it lands, though a sync has put the trunk's lines in its place", async () => {
  const { onBranch, onTrunk, sync, land, expectCleared } = await pair();
  await onBranch(cut(FIX));
  await onTrunk(after(FIX, "  call advect(t)\n  print *, 'debug'"));
  await sync();
  await expectCleared(false);
  await land();
  await onTrunk(cut("  print *, 'debug'"));
  await expectCleared(true);
});

test("so is the cut of a line that the file repeats", async () => {
  const { onBranch, onTrunk, sync, land, expectCleared } = await pair();
  await onTrunk(after(FIX, "  call barrier()"), after("  end do", "  call barrier()"));
  await sync();
  await onBranch(cut("  call barrier()"));
  await onTrunk(after("  call barrier()", "  call advect(t)\n  call mix(t)"));
  await sync();
  await expectCleared(false);
  await land();
  await onTrunk(addSnow);
  await expectCleared(true);
});

test("so is the cut of a block, when the sync's lines look like it", async () => {
  const { onBranch, onTrunk, sync, land, expectCleared } = await pair();
  await onBranch(cut("  if (n < 1) then\n    return\n  end if\n"));
  await onTrunk(swap("  call check_bounds", "  if (debug) then\n    call dump(t)\n  end if\n\n  call check_bounds"));
  await sync("--accept=mine-conflict");
  await expectCleared(false);
  await land();
  await onTrunk(swap("dump(t)", "dump(t, n)"));
  await expectCleared(true);
});

test("so is a moved line", async () => {
  const { onBranch, onTrunk, sync, land, expectCleared } = await pair();
  await onBranch(cut(FIX), after("  end do", FIX));
  await onTrunk(after(FIX, "  call advect(t)\n  call mix(t)"));
  await sync();
  await expectCleared(false);
  await land();
  await onTrunk(addSnow);
  await expectCleared(true);
});

test("a cut line that the trunk uses in another routine has not been put back", async () => {
  const { onBranch, onTrunk, land, expectCleared } = await pair();
  await onBranch(cut(TIMER));
  await land();
  await onTrunk(after(WATER, TIMER));
  await expectCleared(true);
});

test("nor has a reworded line", async () => {
  const { onBranch, onTrunk, land, expectCleared } = await pair();
  await onBranch(swap(TIMER, `${TIMER}, tick`));
  await onTrunk(after(WATER, TIMER));
  await expectCleared(false);
  await land();
  await expectCleared(true);
});

test("a line of the trunk's that a pick passed over is not the branch's cut", async () => {
  const { onBranch, onTrunk, sync, land, expectCleared } = await pair();
  const own = await onBranch(halve);
  await onTrunk(addIce);
  await sync("-c", await onTrunk(addSnow));
  await land("-c", own);
  await expectCleared(true);
});

test("nor is one that came between two landings", async () => {
  const { onBranch, onTrunk, land, expectCleared } = await pair();
  await onBranch(addSnow);
  await onTrunk(addIce);
  await land();
  await onBranch(halve);
  await expectCleared(false);
  await land();
  await expectCleared(true);
});

test("a binary file that is put back to the bytes of an earlier merge has lost the branch's", async () => {
  const { worked, edit, svnMerge, prune, trunk } = await pruningProject(site, { logo: Buffer.from([0, 1]) });
  const first = await worked("first", { logo: Buffer.from([0, 2]) });
  const second = await worked("second", { logo: Buffer.from([0, 3]) });
  await svnMerge([`^${first}`]);
  await svnMerge(["--accept=theirs-full", `^${second}`]);
  expect((await prune()).cleared).toEqual(["second"]);
  await edit(trunk, { logo: Buffer.from([0, 2]) });
  expect((await prune()).cleared).toEqual(["first"]);
});
