import { isWithin, joinPath, relativeTo } from "./paths.ts";
import type { SiteKeywords } from "./site-keywords.ts";
import { parseSvnUrl, type SvnUrl } from "./url.ts";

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
