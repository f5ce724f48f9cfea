import type { RedmineMarkup } from "../../../src/comments/redmine-commands.ts";
import { HOUR } from "../../../src/time.ts";
import type { RedmineApi } from "./api.ts";

/** A site's markup, found with the help of any one of its issues. */
export type FindMarkup = (issue: number) => Promise<RedmineMarkup>;

const TOOLBAR_SCRIPT = /<script src="[^"]*\/jstoolbar\/(textile|markdown|common_mark)\b/;

/** The API does not tell a site's markup. An issue's page does, by the toolbar that it loads for a new note. */
export async function markupShownOn(api: RedmineApi, issue: number): Promise<RedmineMarkup | undefined> {
  const page = await api.page(`/issues/${issue}`);
  const [, name] = TOOLBAR_SCRIPT.exec(page ?? "") ?? [];
  return name === undefined ? undefined : name === "textile" ? name : "markdown";
}

export function markupFinder(api: RedmineApi, configured: RedmineMarkup | undefined): FindMarkup {
  let shown: RedmineMarkup | undefined;
  let askAgainAt = 0;
  return async (issue) => {
    if (configured !== undefined) return configured;
    if (Date.now() >= askAgainAt) {
      const found = await markupShownOn(api, issue);
      if (found !== undefined) [shown, askAgainAt] = [found, Date.now() + HOUR];
    }
    return shown ?? "textile";
  };
}
