import type { Reference } from "./document.ts";

/** Where the console shows a reference. */
export function consolePath(target: Reference): string {
  switch (target.to) {
    case "source":
      return withQuery("/source", { project: target.project, path: target.path, revision: target.revision });
    case "changeset":
      return withQuery("/changeset", { project: target.project, revision: target.revision });
    case "log":
      return withQuery("/log", { project: target.project, path: target.path, from: target.from, until: target.until });
    case "diff":
      return withQuery("/diff", {
        project: target.project,
        old: `${target.old.path}@${target.old.revision}`,
        new: `${target.new.path}@${target.new.revision}`,
      });
    case "conflicts":
      return `/conflicts/${target.pending}`;
    case "pending":
      return `/pending/${target.pending}`;
    case "job":
      return `/jobs/${target.job}`;
    case "run":
      return `/runs/${target.run}`;
  }
}

/** The full URL of a reference, if the console has a public address. */
export function consoleUrl(publicUrl: string | undefined, target: Reference): string | undefined {
  return publicUrl === undefined ? undefined : publicUrl.replace(/\/$/, "") + consolePath(target);
}

/**
 * A link that signs a person in. The token is in the fragment, which reaches no server's log and no link preview.
 * With `askFirst` the page waits for a click, in case a chat client opens links in a browser of its own.
 */
export function signInUrl(publicUrl: string, token: string, { askFirst = false } = {}): string {
  return `${publicUrl.replace(/\/$/, "")}/login${askFirst ? "?ask" : ""}#${token}`;
}

/** A path with a query. Fields that are not set are left out. */
export function withQuery(path: string, fields: Record<string, string | number | undefined>): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(fields)) {
    if (value !== undefined) query.set(name, String(value));
  }
  return query.size === 0 ? path : `${path}?${query}`;
}
