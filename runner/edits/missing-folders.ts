import { CommandError } from "../../src/command-error.ts";
import { foldersAbove } from "../../src/conventions/paths.ts";
import { code, line } from "../../src/document/document.ts";
import { kindAt } from "../places/find-place.ts";
import { keywordUrl } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";

/** The folders that must be made before these paths can be, from the top down. */
export async function missingFolders(project: Project, paths: readonly string[], revision: number): Promise<string[]> {
  const exists = new Map<string, boolean>();
  for (const path of paths) {
    for (const folder of foldersAbove(path).reverse()) {
      if (exists.has(folder)) break;
      const kind = await kindAt(project, { path: folder, revision });
      if (kind === "file") {
        throw new CommandError(
          "exists",
          line`${code(keywordUrl(project, folder))} is a file, so nothing can go in it.`,
        );
      }
      exists.set(folder, kind === "dir");
      if (kind) break;
    }
  }
  return [...exists.keys()].filter((folder) => !exists.get(folder)).sort();
}
