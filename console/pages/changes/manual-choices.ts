import type { Accept } from "../../../src/changes/merge.ts";
import type { Version } from "./use-change.ts";

/** What a person chose by hand for one path. A review of the source branch has not covered it. */
export interface ManualChoice {
  path: string;
  label: string;
  detail: string;
}

const CHOICES: Record<Accept, string> = {
  "mine-conflict": "Kept the target's lines where they conflict.",
  "theirs-conflict": "Took the source's lines where they conflict.",
  "mine-full": "Kept the target's version whole.",
  "theirs-full": "Took the source's version whole.",
  base: "Went back to the base.",
  rename: "Carried the edit to the new name.",
  "rename-mine": "Carried the edit to the target's name.",
  edited: "Edited",
};
const SIDES = { mine: "the target", theirs: "the source" };

export function manualChoicesOf({ sheet, dropped }: Version): ManualChoice[] {
  return [
    ...sheet.resolutions.map(({ path, accept, editor }) => ({
      path,
      label: "resolved by hand",
      detail: editor === undefined ? CHOICES[accept] : `${CHOICES[accept]} by ${editor}.`,
    })),
    ...Array.from(
      Map.groupBy(dropped, ({ path }) => path),
      ([path, sides]) => ({
        path,
        label: "drops work",
        detail: `Changes from ${sides.map(({ side }) => SIDES[side]).join(" and ")} are left out.`,
      }),
    ),
    ...sheet.additions.map(({ path, check }) => ({ path, label: "from a check", detail: `Written by ${check}.` })),
    ...sheet.skipped.map((path) => ({ path, label: "skipped", detail: "Left out of the patch." })),
  ];
}
