/** FCM's defaults for the `browser.*` settings of a keyword file. */
const DEFAULTS = new Map([
  ["comp-pat", String.raw`\A // ([^/]+) /+ ([^/]+)_svn /*(.*) \z`],
  ["loc-tmpl", "http://{1}/projects/{2}/intertrac/source:/{3}{4}"],
  ["rev-tmpl", "@{1}"],
]);

/** Fills in a site's browser template for a Subversion URL. Gives nothing if its pattern does not match the URL. */
export function fillBrowserTemplate(
  settings: ReadonlyMap<string, string>,
  url: string,
  revision: number | undefined,
): string | undefined {
  const setting = (name: string): string => settings.get(name) ?? DEFAULTS.get(name) ?? "";
  const [, ...parts] = fromPerl(setting("comp-pat"))?.exec(url.replace(/^[^:]+:/, "")) ?? [];
  if (parts.length === 0) return undefined;
  const pegged = revision === undefined ? "" : fill(setting("rev-tmpl"), [String(revision)]);
  return fill(setting("loc-tmpl"), [...parts, pegged]);
}

function fill(template: string, values: (string | undefined)[]): string {
  return template.replace(/\{(\d+)\}/g, (_, position: string) => values[Number(position) - 1] ?? "");
}

/** Sites write these in Perl's extended syntax, with spaces, and often with a group that sets flags. */
function fromPerl(pattern: string): RegExp | undefined {
  const source = pattern
    .replace(/\(\?[\^a-z-]+:/g, "(?:")
    .replace(/\(\?[\^a-z-]+\)|\s+/g, "")
    .replace(/\\A/g, "^")
    .replace(/\\z/gi, "$$");
  try {
    return new RegExp(source, "s");
  } catch {
    return undefined;
  }
}
