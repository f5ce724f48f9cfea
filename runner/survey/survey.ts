import pLimit from "p-limit";
import { formatLocation, type Location } from "../../src/conventions/location.ts";
import { type Mergeinfo, parseMergeinfo } from "../../src/unmerged/mergeinfo.ts";
import { WorkSurvey } from "../../src/unmerged/work-survey.ts";
import type { Project } from "../repositories/project.ts";

/** Make one for each answer: it sees the history as it is now, and reads each `svn:mergeinfo` once. */
export function surveyOf({ history, repository }: Project): WorkSurvey {
  const limit = pLimit(8);
  const read = new Map<string, Promise<Mergeinfo | undefined>>();
  function readMergeinfo(folder: Location): Promise<Mergeinfo | undefined> {
    const key = formatLocation(folder);
    const mergeinfo =
      read.get(key) ??
      limit(async () => {
        const property = (await repository.properties(folder)).get("svn:mergeinfo");
        return property === undefined ? undefined : parseMergeinfo(property);
      });
    read.set(key, mergeinfo);
    return mergeinfo;
  }
  return new WorkSurvey(history.whole, readMergeinfo, repository.branchLogs);
}
