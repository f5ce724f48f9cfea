import type { Shell } from "../../src/commands/other-names.ts";
import type { Context } from "../jobs/context.ts";
import type { ConfiguredProject } from "../repositories/project.ts";

const FOLDERS: Record<string, string> = { tr: "/trunk", br: "/branches", tg: "/tags" };

/** What a person would run in their own shell. Plain `svn` knows no keywords, so for it they are spelled as URLs. */
export function localShell({ access, job }: Context, words: string[]): ReturnType<Shell> {
  const readable = access.readable();
  const expanded = words.map((word) => expand(word, readable));
  const mentioned = expanded.flatMap(({ project }) => project ?? []);
  const inUse = readable.filter(({ name }) => name === (job.request.project ?? job.state.project));
  const meant = [mentioned, inUse, readable].find(({ length }) => length > 0);
  const isPlain = meant?.every(({ settings }) => settings.style === "svn");
  return isPlain ? { program: "svn", words: expanded.map(({ text }) => text) } : { program: "fcm", words };
}

function expand(word: string, projects: readonly ConfiguredProject[]): { text: string; project?: ConfiguredProject } {
  for (const project of projects) {
    const keyword = new RegExp(`^fcm:${RegExp.escape(project.name)}(?:[_-](tr|br|tg))?(?=[/@]|$)`, "i");
    const [whole, suffix = ""] = keyword.exec(word) ?? [];
    if (whole === undefined) continue;
    const folder = project.settings.url.replace(/\/+$/, "") + (FOLDERS[suffix.toLowerCase()] ?? "");
    return { text: folder + word.slice(whole.length), project };
  }
  return { text: word };
}
