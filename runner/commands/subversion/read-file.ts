import { CommandError } from "../../../src/command-error.ts";
import type { Location } from "../../../src/conventions/location.ts";
import { decodeForDisplay, looksBinary } from "../../../src/decode-text.ts";
import { line, next } from "../../../src/document/document.ts";
import { requireKind } from "../../places/find-place.ts";
import { placeLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { SvnError } from "../../svn/svn-error.ts";

/** A file's size and, unless it is binary, its text. Only a failure costs a second call, to say what is wrong. */
export async function readFile(project: Project, location: Location): Promise<{ bytes: number; text: string | null }> {
  try {
    const contents = await project.repository.contents(location);
    return { bytes: contents.length, text: looksBinary(contents) ? null : decodeForDisplay(contents) };
  } catch (error) {
    if (!(error instanceof SvnError) || error.transient || (await requireKind(project, location)) === "file")
      throw error;
    const listIt = next("To see what is in it", `list ${typedPlace(project, location.path)}`);
    throw new CommandError("usage", line`${placeLink(project, location.path)} is a folder.`, listIt);
  }
}
