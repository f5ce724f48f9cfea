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
} from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import type { Run } from "../../src/landing/checks.ts";
import { formatDuration } from "../../src/time.ts";
import type { Context } from "../jobs/context.ts";

const OFFERS_SHOWN = 5;

/** Where each check stands, with the end of the output of those that did not pass. */
export function describeChecks(runs: readonly Run[]): Block[] {
  if (runs.length === 0) return [];
  return [
    list(runs.map(describeRun)),
    ...runs.flatMap(({ name, state, summary }) => {
      if (summary === undefined || !["failed", "error"].includes(state)) return [];
      return fold(`What ${name} said`, codeBlock(summary));
    }),
    ...runs.flatMap(({ name, offered }) => {
      if (offered.length === 0) return [];
      const paths = firstFew(offered, OFFERS_SHOWN, (path) => code(path));
      return paragraph(line`${code(name)} changed ${count(offered.length, "file")}: ${paths}.`);
    }),
  ];
}

/** One sentence that starts with the check's name, and a link to more. */
export function describeRun(run: Run): Line {
  const { id, name, url } = run;
  const label = url === undefined ? reference(name, { to: "run", run: id }) : link(name, url);
  return line`${label} ${standingOf(run)}`;
}

function standingOf({ state, startedAt, endedAt = Date.now(), checkerAlive }: Run): string {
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

/** What to type about the runs that did not pass, or that sent files back. */
export function stepsAfterChecks(id: string, runs: readonly Run[]): Block[] {
  return runs.flatMap(({ name, state, offered }) => [
    ...(state === "failed" || state === "error" ? [next(`To run ${name} again`, `try ${id} --check ${name}`)] : []),
    ...(offered.length > 0 ? [next(`To add what ${name} changed`, `update --id ${id} --from-check ${name}`)] : []),
  ]);
}
