import { isWithin, joinPath, relativeTo, segmentsOf } from "./paths.ts";

/** How a repository arranges its projects. The names are those of the `fcm:layout` property. */
export interface Layout {
  "dir-trunk": string;
  "dir-branch": string;
  "dir-tag": string;
  "depth-project": number | undefined;
  "depth-branch": number;
  "depth-tag": number;
  "level-owner-branch": number | undefined;
  "level-owner-tag": number | undefined;
  "template-branch": string;
}

/** Reads the `fcm:layout` property. What it leaves out is FCM's default. */
export function parseLayout(property: string): Layout {
  const settings = new Map<string, string>();
  for (const [, name = "", value = ""] of property.matchAll(/^[ \t]*([\w-]+)[ \t]*=(.*)$/gm)) {
    settings.set(name, value.replace(/\s#.*/, "").trim());
  }
  function number(name: keyof Layout, fallback: number | undefined): number | undefined {
    const value = settings.get(name);
    if (value === undefined) return fallback;
    return /^\d+$/.test(value) ? Number(value) : undefined;
  }
  return {
    "dir-trunk": settings.get("dir-trunk") ?? "trunk",
    "dir-branch": settings.get("dir-branch") ?? "branches",
    "dir-tag": settings.get("dir-tag") ?? "tags",
    "depth-project": number("depth-project", undefined),
    "depth-branch": number("depth-branch", 3) ?? 3,
    "depth-tag": number("depth-tag", 1) ?? 1,
    "level-owner-branch": number("level-owner-branch", 2),
    "level-owner-tag": number("level-owner-tag", undefined),
    "template-branch": settings.get("template-branch") ?? "{category}/{owner}/{name_prefix}{name}",
  };
}

/** The trunk, branch or tag that a path belongs to. */
export interface Placement {
  kind: "trunk" | "branch" | "tag";
  /** The project's path. */
  project: string;
  /** The path of the trunk, branch or tag itself. */
  path: string;
  /** `trunk`, `dev/alice/r5_x` or `vn1.0`. */
  name: string;
  owner: string | undefined;
}

/**
 * Finds where a path lies, or nothing if it is above every trunk, branch and tag.
 * `projects` are the known projects' paths, deepest first. Others are recognised by their shape.
 */
export function placePath(layout: Layout, projects: readonly string[], path: string): Placement | undefined {
  for (const project of projects) {
    const placement = isWithin(path, project) ? placeInProject(layout, project, path) : undefined;
    if (placement) return placement;
  }
  const segments = segmentsOf(path);
  const landmarks = [layout["dir-trunk"], layout["dir-branch"], layout["dir-tag"]];
  const depth = layout["depth-project"] ?? segments.findIndex((segment) => landmarks.includes(segment));
  if (depth < 0 || depth > segments.length) return undefined;
  return placeInProject(layout, joinPath(...segments.slice(0, depth)), path);
}

function placeInProject(layout: Layout, project: string, path: string): Placement | undefined {
  const trunk = joinPath(project, layout["dir-trunk"]);
  if (isWithin(path, trunk)) {
    return { kind: "trunk", project, path: trunk, name: layout["dir-trunk"] || "trunk", owner: undefined };
  }
  // Either folder may be the project's own, so the one with a name is tried first.
  const kinds = layout["dir-tag"] ? (["tag", "branch"] as const) : (["branch", "tag"] as const);
  for (const kind of kinds) {
    const folder = joinPath(project, layout[`dir-${kind}`]);
    if (!isWithin(path, folder)) continue;
    const levels = segmentsOf(relativeTo(path, folder)).slice(0, layout[`depth-${kind}`]);
    if (levels.length < layout[`depth-${kind}`]) return undefined;
    const owner = levels[(layout[`level-owner-${kind}`] ?? 0) - 1];
    return { kind, project, path: joinPath(folder, ...levels), name: levels.join("/"), owner };
  }
  return undefined;
}
