import { CommandError } from "../../src/command-error.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import { parseSvnUrl, type SvnUrl } from "../../src/conventions/url.ts";
import { code, line, next } from "../../src/document/document.ts";
import { didYouMean, nearest } from "../../src/nearest.ts";
import { outsideProjects } from "../jobs/access.ts";
import type { Context } from "../jobs/context.ts";
import { pastMirror } from "./past-mirror.ts";

const FOLDERS = { tr: "dir-trunk", br: "dir-branch", tg: "dir-tag" } as const;

/** The URL that `um`, `um_tr`, `um-br` or a site's own keyword stands for. */
export async function expandKeyword(context: Context, keyword: string): Promise<SvnUrl> {
  const { access } = context;
  const exact = locationOf(context, keyword);
  if (exact) return exact;

  const [, name = keyword, suffix] = /^(.+)[_-](tr|br|tg)$/.exec(keyword.toLowerCase()) ?? [];
  const primary = locationOf(context, name);
  if (!primary || (suffix !== "tr" && suffix !== "br" && suffix !== "tg")) {
    const known = access.readable().flatMap((each) => ["", "_tr", "_br", "_tg"].map((end) => `fcm:${each.name}${end}`));
    const cause = line`There is no project or keyword ${code(`fcm:${keyword}`)}.${didYouMean(nearest(`fcm:${keyword}`, known))}`;
    throw new CommandError("not-found", cause, next("To see the keywords", "keyword-print"));
  }
  const holder = access.holderOf(primary);
  if (!holder) throw outsideProjects(`fcm:${keyword}`);
  const { history } = await access.open(holder);
  return { server: primary.server, path: joinPath(primary.path, history.layout[FOLDERS[suffix]]) };
}

function locationOf(context: Context, name: string): SvnUrl | undefined {
  const { access, config } = context;
  const url = access.find(name)?.url ?? parseSvnUrl(config.siteKeywords.locations.get(name.toLowerCase()) ?? "");
  return url && pastMirror(context, url);
}
