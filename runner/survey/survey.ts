import { formatLocation, type Location } from "../../src/conventions/location.ts";
import { Evidence } from "../../src/unmerged/evidence.ts";
import type { Mergeinfo, ReadMergeinfo } from "../../src/unmerged/mergeinfo.ts";
import { WorkSurvey } from "../../src/unmerged/work-survey.ts";
import type { Project } from "../repositories/project.ts";

/** Make one for each answer: it sees the history as it is now, and reads each `svn:mergeinfo` once. */
export function surveyOf(project: Project): WorkSurvey {
  return new WorkSurvey(project.history.whole, mergeinfoReader(project), project.repository.branchLogs);
}

export function evidenceOf(project: Project): Evidence {
  return new Evidence(project.history.whole, mergeinfoReader(project), project.repository.branchLogs);
}

/** Parses each value once. A trunk's can have thousands of lines, and a report asks about it for every branch. */
function mergeinfoReader({ repository }: Project): ReadMergeinfo {
  const parsed = new Map<string, Promise<Mergeinfo | undefined>>();
  return (folder: Location): Promise<Mergeinfo | undefined> => {
    const mergeinfo = parsed.get(formatLocation(folder)) ?? repository.mergeinfo(folder);
    parsed.set(formatLocation(folder), mergeinfo);
    return mergeinfo;
  };
}
