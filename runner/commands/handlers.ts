import type { Command, CommandName } from "../../src/commands/catalogue.ts";
import type { Context, Handler, Outcome } from "../jobs/context.ts";
import { branchCreate } from "./branches/branch-create.ts";
import { branchDelete } from "./branches/branch-delete.ts";
import { branchDiff } from "./branches/branch-diff.ts";
import { branchInfo } from "./branches/branch-info.ts";
import { branchList } from "./branches/branch-list.ts";
import { branchRebase } from "./branches/branch-rebase.ts";
import { switchBranch } from "./branches/switch.ts";
import { toGit } from "./branches/to-git.ts";
import { add, commit } from "./changes/commit.ts";
import { confirm } from "./changes/confirm.ts";
import { conflicts } from "./changes/conflicts.ts";
import { merge } from "./changes/merge.ts";
import { mergeinfo } from "./changes/mergeinfo.ts";
import { resolve } from "./changes/resolve.ts";
import { revert } from "./changes/revert.ts";
import { status } from "./changes/status.ts";
import { update } from "./changes/update.ts";
import { approve, unapprove } from "./landing/approve.ts";
import { land } from "./landing/land.ts";
import { freeze, queue, unfreeze } from "./landing/queue.ts";
import { review } from "./landing/review.ts";
import { tryChange } from "./landing/try.ts";
import { login, logout, whoami } from "./people/account.ts";
import { help } from "./people/help.ts";
import { projectCreate, reindex } from "./projects/administration.ts";
import { browse, keywordPrint, locLayout } from "./projects/locations.ts";
import { overlaps } from "./reports/overlaps.ts";
import { roadmap } from "./reports/roadmap.ts";
import { stale } from "./reports/stale.ts";
import { timeline } from "./reports/timeline.ts";
import { wiki } from "./reports/wiki.ts";
import { diff } from "./subversion/diff.ts";
import { copy, mkdir, move, propdel, propset, remove } from "./subversion/edits.ts";
import { blame, cat } from "./subversion/files.ts";
import { info } from "./subversion/info.ts";
import { listFolder } from "./subversion/list.ts";
import { log } from "./subversion/log.ts";
import { propget, proplist } from "./subversion/properties.ts";

const HANDLERS: { [Name in CommandName]: Handler<Name> } = {
  "branch-create": branchCreate,
  "branch-list": branchList,
  "branch-info": branchInfo,
  "branch-diff": branchDiff,
  "branch-delete": branchDelete,
  "branch-rebase": branchRebase,
  switch: switchBranch,
  merge,
  mergeinfo,
  conflicts,
  resolve,
  commit,
  add,
  status,
  update,
  revert,
  confirm,
  review,
  approve,
  unapprove,
  try: tryChange,
  land,
  queue,
  freeze,
  unfreeze,
  log,
  list: listFolder,
  cat,
  info,
  blame,
  diff,
  propget,
  proplist,
  copy,
  move,
  mkdir,
  delete: remove,
  propset,
  propdel,
  "to-git": toGit,
  "keyword-print": keywordPrint,
  "loc-layout": locLayout,
  browse,
  "project-create": projectCreate,
  reindex,
  stale,
  overlaps,
  timeline,
  roadmap,
  wiki,
  help,
  whoami,
  login,
  logout,
};

export function dispatch<Name extends CommandName>(
  context: Context,
  name: Name,
  command: Command<Name>,
): Promise<Outcome> {
  return HANDLERS[name](context, command);
}
