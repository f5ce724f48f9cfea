import type { Change } from "../../src/changes/change.ts";
import type { Pending } from "../../src/changes/pending.ts";
import { consoleUrl } from "../../src/document/console-path.ts";
import {
  type Block,
  code,
  codeBlock,
  firstFew,
  fold,
  type Line,
  line,
  link,
  list,
  next,
  paragraph,
  reference,
  strong,
} from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { hasVerdict, type Run } from "../../src/landing/checks.ts";
import { formatDuration } from "../../src/time.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { locationLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { candidateOf } from "./candidate.ts";

/** One line that names the tree and gives the state of its checks. */
export function checksHeadline(project: Project, change: Change, runs: readonly Run[]): Line {
  const target = candidateOf(project, change)?.target;
  if (!target || runs.length === 0) return line`No rule asks for a check of this change, so none was started.`;
  const what =
    change.kind === "merge" ? line`the merge of ${locationLink(project, change.source)} into` : "the change to";
  const tree = line`${what} ${locationLink(project, target)}`;
  const namesOf = (some: readonly Run[]): string => some.map(({ name }) => name).join(", ");
  const open = runs.filter((run) => !hasVerdict(run));
  if (open.length > 0) return line`Checking ${tree}: ${namesOf(open)}.`;
  const bad = runs.filter(({ state }) => state !== "passed");
  return line`Checked ${tree}: ${bad.length > 0 ? strong(`${namesOf(bad)} did not pass`) : `${namesOf(runs)} passed`}.`;
}

/** Where each check stands, with the end of the output of those that did not pass. */
export function describeChecks(runs: readonly Run[]): Block[] {
  if (runs.length === 0) return [];
  return [
    list(runs.map(describeRun)),
    ...runs.flatMap(({ name, state, summary }) => {
      if (summary === undefined || !["failed", "error"].includes(state)) return [];
      return fold(`What ${name} said`, codeBlock(summary));
    }),
    ...runs.flatMap(({ name, offered, withheld }) => {
      if (withheld !== undefined) return paragraph(line`${code(name)}: ${withheld}`);
      if (offered.length === 0) return [];
      const paths = firstFew(offered, code);
      return paragraph(line`${code(name)} changed ${count(offered.length, "file")}: ${paths}.`);
    }),
  ];
}

/** One sentence that starts with the check's name, and a link to more. */
export function describeRun(run: Run): Line {
  const { id, name, url } = run;
  const label = url === undefined ? reference(name, { to: "run", run: id }) : link(name, url);
  return line`${label} ${describeState(run)}`;
}

function describeState({ state, startedAt, endedAt = Date.now(), checkerAlive }: Run): string {
  const time = formatDuration(endedAt - (startedAt ?? endedAt));
  switch (state) {
    case "waiting":
      return checkerAlive
        ? "is waiting for its checker."
        : "is waiting, and no checker for it is alive. Tell an administrator.";
    case "running":
      return `has been running for ${time}.`;
    case "passed":
    case "failed":
      return `${state} in ${time}.`;
    case "error":
      return "ended in an error, with no verdict on the change.";
  }
}

/** Checks as the API's `result` gives them. */
export function checksResult(
  { config }: Context,
  runs: readonly Run[],
): Pick<Run, "name" | "state" | "summary" | "url">[] {
  return runs.map(({ id, name, state, summary, url }) => ({
    name,
    state,
    summary,
    url: url ?? (state === "waiting" ? undefined : consoleUrl(config.public_url, { to: "run", run: id })),
  }));
}

/** The commands to suggest for runs that failed, or that produced artifacts. */
export function stepsAfterChecks({ id, change }: Pick<Pending, "id" | "change">, runs: readonly Run[]): Block[] {
  const withArtifacts = change.kind === "edit" ? [] : runs.filter(({ offered }) => offered.length > 0);
  return [
    ...runs.flatMap((run) => repeatStep(id, run) ?? []),
    ...withArtifacts.map(({ name }) => next(`To add what ${name} changed`, `update --id ${id} --from-check ${name}`)),
  ];
}

export function repeatStep(id: string, { name, state }: Run): Block | undefined {
  if (state !== "failed" && state !== "error") return undefined;
  return next(`To run ${name} again`, `try ${id} --check ${name}`);
}

export function withChecksResult(context: Context, outcome: Outcome, runs: readonly Run[]): Outcome {
  return { ...outcome, result: { ...outcome.result, checks: checksResult(context, runs) } };
}
