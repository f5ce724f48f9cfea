import type { Change, ChangeOf, SvnChange } from "../../src/changes/change.ts";
import { branchCreateKind } from "./branch-create.ts";
import { branchDeleteKind } from "./branch-delete.ts";
import { editKind } from "./edit.ts";
import type { Kind, SvnKind } from "./kind.ts";
import { mergeKind } from "./merge.ts";
import { patchKind } from "./patch.ts";
import { pushKind } from "./push.ts";

const SVN_KINDS: { [Name in SvnChange["kind"]]: SvnKind<ChangeOf<Name>> } = {
  "branch-create": branchCreateKind,
  "branch-delete": branchDeleteKind,
  merge: mergeKind,
  patch: patchKind,
  edit: editKind,
};

/** Pass the same change to its methods. */
export function kindOf(change: SvnChange): SvnKind<SvnChange>;
export function kindOf(change: Change): Kind<Change>;
export function kindOf(change: Change): Kind<Change> {
  return change.kind === "push" ? pushKind : SVN_KINDS[change.kind];
}
