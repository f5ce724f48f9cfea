import type { Command, CommandName } from "../../src/commands/catalogue.ts";
import type { Context, Handler, Outcome } from "../jobs/context.ts";
import { add } from "./add.ts";
import { blame } from "./blame.ts";
import { branchCreate } from "./branch-create.ts";
import { branchDelete } from "./branch-delete.ts";
import { branchDiff } from "./branch-diff.ts";
import { branchInfo } from "./branch-info.ts";
import { branchList } from "./branch-list.ts";
import { browse } from "./browse.ts";
import { cat } from "./cat.ts";
import { commit } from "./commit.ts";
import { confirm } from "./confirm.ts";
import { conflicts } from "./conflicts.ts";
import { diff } from "./diff.ts";
import { help } from "./help.ts";
import { info } from "./info.ts";
import { keywordPrint } from "./keyword-print.ts";
import { listFolder } from "./list.ts";
import { locLayout } from "./loc-layout.ts";
import { log } from "./log.ts";
import { login } from "./login.ts";
import { merge } from "./merge.ts";
import { overlaps } from "./overlaps.ts";
import { projectCreate } from "./project-create.ts";
import { propget, proplist } from "./properties.ts";
import { reindex } from "./reindex.ts";
import { resolve } from "./resolve.ts";
import { revert } from "./revert.ts";
import { roadmap } from "./roadmap.ts";
import { stale } from "./stale.ts";
import { status } from "./status.ts";
import { copy, mkdir, move, propdel, propset, remove } from "./svn-writes.ts";
import { switchBranch } from "./switch.ts";
import { timeline } from "./timeline.ts";
import { update } from "./update.ts";
import { whoami } from "./whoami.ts";
import { wiki } from "./wiki.ts";

const HANDLERS: { [Name in CommandName]: Handler<Name> } = {
  "branch-create": branchCreate,
  "branch-list": branchList,
  "branch-info": branchInfo,
  "branch-diff": branchDiff,
  "branch-delete": branchDelete,
  switch: switchBranch,
  merge,
  conflicts,
  resolve,
  commit,
  add,
  status,
  update,
  revert,
  confirm,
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
};

export function dispatch<Name extends CommandName>(
  context: Context,
  name: Name,
  command: Command<Name>,
): Promise<Outcome> {
  return HANDLERS[name](context, command);
}
