import type { Addition } from "../../src/changes/additions.ts";
import type { Change } from "../../src/changes/change.ts";
import { additionsOf } from "../../src/changes/change.ts";
import { type Block, code, firstFew, type Line, line, paragraph } from "../../src/document/document.ts";

const PATHS_SHOWN = 5;

/** Says which of a change's files no person wrote. */
export function describeAdditions(change: Change): Block[] {
  const byCheck = Map.groupBy(additionsOf(change), ({ check }) => check);
  return Array.from(byCheck, ([check, files]) => paragraph(line`From the check ${code(check)}: ${pathsOf(files)}.`));
}

export function lostAdditions(earlier: Change, updated: Change): Block[] {
  const kept = new Set(additionsOf(updated).map(({ path }) => path));
  const lost = additionsOf(earlier).filter(({ path }) => !kept.has(path));
  if (lost.length === 0) return [];
  const why = "These files have been committed to since they were checked, so what the check wrote is left out";
  return [paragraph(line`${why}: ${pathsOf(lost)}.`)];
}

function pathsOf(files: readonly Addition[]): Line {
  return firstFew(files, PATHS_SHOWN, ({ path }) => code(path));
}
