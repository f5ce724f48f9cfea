import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { z } from "zod";
import { capitalise, count } from "../../../src/document/wording.ts";
import { describeBytes, limits } from "../../../src/limits.ts";
import { CheckField, TextField } from "../../controls/fields.tsx";
import { ProblemNotice, Waiting } from "../../controls/loaded.tsx";
import { ifTooLong } from "../../edge/call-edge.ts";
import { viewResult } from "../../edge/jobs.ts";
import { useLoad } from "../../edge/use-load.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { ChangedFile, LineCounts } from "./changed-file.tsx";
import { type DiffFile, diffFiles } from "./diff-files.ts";
import { manualChoicesOf } from "./manual-choices.ts";
import { type Version, versionOf } from "./use-change.ts";

const querySchema = z.object({ filter: z.string().default(""), "by-hand": z.string().optional() });
const resultSchema = z.object({ diff: z.string().optional() });

const FILES_AT_A_TIME = 100;
/** Files past this many lines in all start folded, so that a large change is drawn as fast as a small one. */
const ROWS_UNFOLDED = 1500;

/** Every file that a version changes, one below another. */
export function ChangeDiff({ version }: { version: Version }): VNode {
  const shown = versionOf(version.pending);
  const key = JSON.stringify(shown);
  const { value, problem, progress, reload } = useLoad<z.infer<typeof resultSchema>>(key, (signal, _show, onProgress) =>
    viewResult(resultSchema, { line: `diff --id ${shown.id}`, shown }, signal, onProgress).catch(ifTooLong),
  );
  const files = useMemo(() => diffFiles(version.changes, value?.diff ?? ""), [key, value]);
  const manualChoices = Map.groupBy(manualChoicesOf(version), ({ path }) => path);
  const conflicted = new Set(version.conflicts.map(({ path }) => path));

  const { query, update } = useQuery(querySchema);
  const byHand = "by-hand" in query && manualChoices.size > 0;
  const words = query.filter.toLowerCase().split(/\s+/);
  const matching = files.filter(
    ({ path }) => words.every((word) => path.toLowerCase().includes(word)) && (!byHand || manualChoices.has(path)),
  );
  const [most, setMost] = useState(FILES_AT_A_TIME);
  const unfolded = firstThatFit(matching);
  const total = (side: "added" | "removed"): number => matching.reduce((sum, file) => sum + file[side], 0);
  const all = count(files.length, "changed path");

  return (
    <section class="stack" aria-label="Diff">
      <div class="diff-bar">
        <h2>{matching.length === files.length ? capitalise(all) : `${matching.length} of ${all}`}</h2>
        <span class="grow" role="status">
          {value?.diff && <LineCounts added={total("added")} removed={total("removed")} />}
        </span>
        {manualChoices.size > 0 && (
          <CheckField
            label="Only those decided by hand"
            checked={byHand}
            onChange={(on) => update({ "by-hand": on ? 1 : "" })}
          />
        )}
        <TextField
          label="Filter the files"
          type="search"
          value={query.filter}
          onChange={(filter) => update({ filter })}
        />
      </div>
      <ProblemNotice problem={problem} onRetry={reload} />
      {!value && !problem && <Waiting label={progress ?? `Working out the diff of ${all}…`} />}
      {value && value.diff === undefined && (
        <p class="notice">
          The diff is over the limit of {describeBytes(limits.outputBytes)}, so only the paths are listed.
        </p>
      )}
      {matching.length === 0 && files.length > 0 && <p class="card empty">No path matches.</p>}
      {matching.slice(0, most).map((file) => (
        <ChangedFile
          key={`${key} ${file.path}`}
          file={file}
          manualChoices={manualChoices.get(file.path) ?? []}
          hasConflict={conflicted.has(file.path)}
          startsOpen={unfolded.has(file)}
        />
      ))}
      {matching.length > most && (
        <button type="button" onClick={() => setMost(most + FILES_AT_A_TIME)}>
          Show more of the other {count(matching.length - most, "path")}
        </button>
      )}
    </section>
  );
}

function firstThatFit(files: DiffFile[]): Set<DiffFile> {
  const fitting = new Set<DiffFile>();
  let room = ROWS_UNFOLDED;
  for (const file of files) {
    if (file.rows.length > room) continue;
    room -= file.rows.length;
    fitting.add(file);
  }
  return fitting;
}
