import { isWithin, joinPath, relativeTo } from "./paths.ts";
import { parseSvnUrl, type SvnUrl } from "./url.ts";

/** The keywords in a site's FCM configuration files. Every name is lower case. */
export interface SiteKeywords {
  /** Name to URL. */
  locations: Map<string, string>;
  /** The locations that are marked `{primary}`. */
  primaries: Set<string>;
  /** Location name, then revision keyword, to revision. */
  revisions: Map<string, Map<string, number>>;
  /** Location name ("" for the default), then setting, to value. */
  browser: Map<string, Map<string, string>>;
}

export interface KeywordSource {
  /** Reads a file that is named in the file `from`, or in the configuration. */
  read(name: string, from: string | undefined): { path: string; text: string };
  /** The values of `$variables` that no file sets. */
  variables: Readonly<Record<string, string | undefined>>;
}

const STATEMENT = /^([$\w.-]+)(?:\{([^}]*)\})?(?:\[([^\]]*)\])?\s*=\s*(.*)$/s;
const OLDER_STATEMENT = /^(set::\S+|inc|%\w+)\s+(?:=\s*)?(.*)$/is;

/** Reads `keyword.cfg` files, and the older `set::url::NAME` form. Other FCM settings in them are ignored. */
export function readSiteKeywords(files: readonly string[], source: KeywordSource): SiteKeywords {
  const keywords: SiteKeywords = {
    locations: new Map(),
    primaries: new Set(),
    revisions: new Map(),
    browser: new Map(),
  };
  const variables = new Map<string, string>();

  function readFile(name: string, including: string[]): void {
    const { path, text } = source.read(name, including.at(-1));
    if (including.includes(path)) throw new Error(`${path} includes itself. Remove one of the includes.`);

    for (const { number, statement } of statementsOf(text)) {
      const fail = (problem: string): never => {
        throw new Error(`${path}, line ${number}: ${problem}`);
      };
      const expand = (value: string): string =>
        value.replace(/(?<!\\)\$(?:\{(\w+)\}|([a-z_]\w*))/gi, (_, braced?: string, bare?: string) => {
          const variable = braced ?? bare ?? "";
          if (variable === "HERE") return path.replace(/[/\\][^/\\]*$/, "");
          return (
            variables.get(variable) ?? source.variables[variable] ?? fail(`$${variable} is not set. Set it above.`)
          );
        });

      const [label, modifier, names, value] =
        readStatement(statement) ?? fail(`cannot read "${statement}". Write it as in location{primary}[um] = URL.`);
      if (label.startsWith("$")) {
        if (modifier !== "?" || !variables.has(label.slice(1))) variables.set(label.slice(1), expand(value));
      } else if (label === "include") {
        for (const included of expand(value).split(/\s+/)) readFile(included, [...including, path]);
      } else if (/^(location|revision|browser\..+)$/.test(label)) {
        for (const target of expand(names).toLowerCase().split(/\s+/)) {
          define(label, target, expand(value), fail);
          if (label === "location" && /\bprimary\b/.test(modifier)) keywords.primaries.add(target);
        }
      }
    }
  }

  function define(label: string, name: string, value: string, fail: (problem: string) => never): void {
    if (label === "location") {
      keywords.locations.set(name, value.replace(/(?<!\/)\/+$/, ""));
    } else if (label === "revision") {
      const [location = "", keyword] = name.split(":");
      if (!keyword || !/^r?\d+$/.test(value)) fail("write a revision keyword as in revision[um:vn1.0] = 112.");
      const known = keywords.revisions.get(location) ?? new Map<string, number>();
      keywords.revisions.set(location, known.set(keyword, Number(value.replace("r", ""))));
    } else {
      const known = keywords.browser.get(name) ?? new Map<string, string>();
      keywords.browser.set(name, known.set(label.slice("browser.".length), value));
    }
  }

  for (const file of files) readFile(file, []);
  return keywords;
}

type Statement = [label: string, modifier: string, names: string, value: string];

function readStatement(statement: string): Statement | undefined {
  const [, olderLabel, olderValue = ""] = OLDER_STATEMENT.exec(statement) ?? [];
  if (olderLabel !== undefined) {
    const value = olderValue.replace(/%(?=[a-z_]\w{2})/gi, "$");
    const [first = "", kind = "", ...names] = olderLabel.split("::");
    if (first.startsWith("%")) return [`$${first.slice(1)}`, "", "", value];
    if (first.toLowerCase() === "inc") return ["include", "", "", value];
    return [/^(url|repos)$/i.test(kind) ? "location" : kind.toLowerCase(), "", names.join(":"), value];
  }
  const [, label, modifier = "", names = "", value = ""] = STATEMENT.exec(statement) ?? [];
  if (label === undefined) return undefined;
  return [label.startsWith("$") ? label : label.toLowerCase(), modifier, names.trim(), value];
}

/** Drops comments, and joins lines that end in a backslash. */
function statementsOf(text: string): { number: number; statement: string }[] {
  const statements = [];
  let parts: string[] = [];
  for (const [index, raw] of `${text}\n`.split("\n").entries()) {
    if (/^\s*#/.test(raw)) continue;
    const part = raw
      .replace(/\s#.*/, "")
      .replace(/^\s*\\(?!\s*$)/, "")
      .trimEnd();
    const continues = part.endsWith("\\");
    parts.push(continues ? part.slice(0, -1) : part);
    if (continues) continue;
    const statement = parts.join("").trim();
    if (statement !== "") statements.push({ number: index + 1, statement });
    parts = [];
  }
  return statements;
}

/** Sites that mirror a shared repository call the original `NAME.x`, and their own copy `NAME.xm`. */
const MIRROR = /(?<=\.x)m$/;

/** A site's names for exactly this place, with first the one that FCM would print. */
export function keywordsAt({ locations, primaries }: SiteKeywords, url: SvnUrl | undefined): string[] {
  const names = [...locations].flatMap(([name, location]) => {
    const named = parseSvnUrl(location);
    return named && named.server === url?.server && named.path === url.path ? [name] : [];
  });
  const rank = (name: string): number => (primaries.has(name) ? 0 : 2) + (MIRROR.test(name) ? 1 : 0);
  return names.sort((a, b) => rank(a) - rank(b));
}

/** The place that a URL is a copy of, if it lies in one of the site's mirrors. */
export function originalOf({ locations }: SiteKeywords, url: SvnUrl): SvnUrl | undefined {
  const pairs = [...locations].flatMap(([name, location]) => {
    if (!MIRROR.test(name)) return [];
    const [mirror, original] = [parseSvnUrl(location), parseSvnUrl(locations.get(name.replace(MIRROR, "")) ?? "")];
    return original && mirror?.server === url.server && isWithin(url.path, mirror.path) ? [{ mirror, original }] : [];
  });
  const [innermost] = pairs.sort((a, b) => b.mirror.path.length - a.mirror.path.length);
  if (!innermost) return undefined;
  const { mirror, original } = innermost;
  return { server: original.server, path: joinPath(original.path, relativeTo(url.path, mirror.path)) };
}
