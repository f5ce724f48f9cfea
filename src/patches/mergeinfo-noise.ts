const SECTION_START = /^(?=Index: .*\r?\n={67}\r?$)/m;
const PROPERTIES_START = /\nProperty changes on: .*\n_{67}\n/;
const PROPERTY_START = /^(?=(?:Added|Modified|Deleted): \S+$)/m;

/** The output of `svn diff` without its changes to `svn:mergeinfo`, or the files that have no others. */
export function withoutMergeinfo(diff: string): string {
  return diff.split(SECTION_START).map(cleanSection).join("");
}

/** The path of each file in the output of `svn diff`. */
export function pathsInDiff(diff: string): string[] {
  return diff.split(SECTION_START).flatMap((section) => /^Index: (.*)/.exec(section)?.[1] ?? []);
}

/** Each file's part of the output of `svn diff`, by its path. */
export function sectionsOfDiff(diff: string): Map<string, string> {
  const sections = new Map<string, string>();
  for (const section of diff.split(SECTION_START)) {
    const [path] = pathsInDiff(section);
    if (path !== undefined) sections.set(path, (sections.get(path) ?? "") + section);
  }
  return sections;
}

function cleanSection(section: string): string {
  const start = PROPERTIES_START.exec(section);
  if (!start) return section;
  const content = section.slice(0, start.index);
  const properties = section.slice(start.index + start[0].length).split(PROPERTY_START);
  const kept = properties.filter((property) => !/^\w+: svn:mergeinfo\n/.test(property));
  if (kept.length > 0) return content + start[0] + kept.join("");
  return /^(@@ |Cannot display)/m.test(content) ? content : "";
}
