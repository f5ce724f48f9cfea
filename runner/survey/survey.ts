import pLimit from "p-limit";
import { formatLocation, type Location } from "../../src/conventions/location.ts";
import { Evidence } from "../../src/unmerged/evidence.ts";
import { type Mergeinfo, parseMergeinfo, type ReadMergeinfo } from "../../src/unmerged/mergeinfo.ts";
import { WorkSurvey } from "../../src/unmerged/work-survey.ts";
import type { Project } from "../repositories/project.ts";

/** Make one for each answer: it sees the history as it is now, and reads each `svn:mergeinfo` once. */
export function surveyOf(project: Project): WorkSurvey {
  return new WorkSurvey(project.history.whole, mergeinfoReader(project), project.repository.branchLogs);
}

export function evidenceOf(project: Project): Evidence {
  return new Evidence(project.history.whole, mergeinfoReader(project), project.repository.branchLogs);
}

function mergeinfoReader({ repository }: Project): ReadMergeinfo {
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
  return readMergeinfo;
}
