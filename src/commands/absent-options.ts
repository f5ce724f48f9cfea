import { CommandError } from "../command-error.ts";
import { code, line, next } from "../document/document.ts";

type Explanation = [option: RegExp, why: string, lead?: string, command?: string];

const PREVIEWS = "commit update resolve branch-delete copy move mkdir delete propset propdel project-create";

/** Options that `svn`, `fcm` or `git` has and the bot does not. Each row is matched against `COMMAND --option`. */
const EXPLANATIONS: Explanation[] = [
  [
    new RegExp(`^(${PREVIEWS.replaceAll(" ", "|")}) --dry-run$`),
    "it is always a dry run, and nothing is committed until you confirm it. Send it again without that.",
  ],
  [/^confirm --dry-run$/, "the preview was the dry run.", "To see it again", "status"],
  [
    /^branch-create --dry-run$/,
    "it commits at once. Send it again without that, and delete the branch if it is wrong.",
  ],
  [
    /^switch --relocate$/,
    "a conversation has no checkout to move. If the server has moved, an administrator changes the project's url. In a checkout of your own, run svn relocate.",
  ],
  [/^switch (-c|-b|--create)$/, "it only moves to a branch that exists.", "To create one", "branch-create NAME"],
  [/^merge --reintegrate$/, "a merge finds its own base.", "To merge the current branch back", "merge --into trunk"],
  [/^merge --abort$/, "a merge is only a preview until it is confirmed.", "To drop it", "revert"],
  [/^merge --continue$/, "a merge waits until it is confirmed.", "To see what it needs", "status"],
  [/^merge --accept$/, "conflicts are settled after the preview.", "To see how", "help resolve"],
  [/^commit --amend$/, "history cannot be changed.", "To reword the pending change", 'commit -m "MESSAGE"'],
  [/^commit (-a|-am|--all)$/, "it takes the whole patch in the code block after it.", "For examples", "help commit"],
  [
    /^update (-r|--revision)$/,
    "the current branch is always as it is today. To read an older one, put @REV after a path.",
  ],
  [
    /^status (-u|--show-updates)$/,
    "the current branch is always up to date.",
    "To see what it has to merge",
    "branch-info",
  ],
  [/ (--yes|-y)$/, "nobody can confirm a change before seeing it. Send it again without that, then confirm."],
];

/** The refusal for an option that people know from elsewhere, which says why it is not here. */
export function absentOptionRefusal(command: string, option: string): CommandError | undefined {
  const [, why, lead, instead] = EXPLANATIONS.find(([known]) => known.test(`${command} ${option.toLowerCase()}`)) ?? [];
  if (why === undefined) return undefined;
  const cause = line`${code(command)} has no option ${code(option)}: ${why}`;
  return new CommandError("usage", cause, ...(lead && instead ? [next(lead, instead)] : []));
}
