/** A project's revision keywords, such as `vn1.0`. Names are lower case, because FCM ignores their case. */
export type RevisionKeywords = ReadonlyMap<string, number>;

/** Reads a project's `fcm:revision` property. */
export function parseRevisionProperty(property: string): RevisionKeywords {
  const lines = property.matchAll(/^[ \t]*([^\s=#]+)[ \t]*=[ \t]*r?(\d+)[ \t]*(?:#.*)?\r?$/gm);
  return new Map(lines.map(([, name = "", revision]) => [name.toLowerCase(), Number(revision)]));
}

export function keywordFor(keywords: RevisionKeywords, revision: number): string | undefined {
  return keywords.entries().find(([, value]) => value === revision)?.[0];
}
