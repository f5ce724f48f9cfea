import type { Edit } from "../../src/changes/edit.ts";
import { code, type Inline, joinLines, type Line, line } from "../../src/document/document.ts";
import { keywordUrl } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";

const VERBS = {
  copy: { planned: "copy", done: "copied" },
  move: { planned: "move", done: "moved" },
  mkdir: { planned: "create", done: "created" },
  delete: { planned: "delete", done: "deleted" },
  propset: { planned: "set", done: "set" },
  propdel: { planned: "remove", done: "removed" },
} as const;

/** "copy fcm:um_tr@5 to fcm:um_tg/vn1.0" */
export function describeEdit(project: Project, edit: Edit, tense: "planned" | "done"): Line {
  const place = (path: string, peg = ""): Inline => code(keywordUrl(project, path) + peg);
  const verb = VERBS[edit.do][tense];
  switch (edit.do) {
    case "copy":
      return line`${verb} ${place(edit.from.path, `@${edit.from.revision}`)} to ${place(edit.to)}`;
    case "move":
      return line`${verb} ${place(edit.from)} to ${place(edit.to)}`;
    case "mkdir":
    case "delete":
      return line`${verb} ${joinLines(
        edit.paths.map((path) => place(path)),
        ", ",
      )}`;
    case "propset":
      return line`${verb} ${code(edit.name)} on ${place(edit.path)}`;
    case "propdel":
      return line`${verb} ${code(edit.name)} from ${place(edit.path)}`;
  }
}
