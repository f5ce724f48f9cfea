import { originalOf } from "../../src/conventions/keywords-at.ts";
import type { SvnUrl } from "../../src/conventions/url.ts";
import type { Context } from "../jobs/context.ts";

/** The bot never contacts a mirror of one of its projects. It takes a place there for the same place in the project. */
export function pastMirror({ access, config }: Context, url: SvnUrl): SvnUrl {
  return access.holderOf(url) ? url : (originalOf(config.siteKeywords, url) ?? url);
}
