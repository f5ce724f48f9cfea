import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { count } from "../../../src/document/wording.ts";
import { reveal } from "../../code/reveal.tsx";
import { Badge } from "../../controls/labels.tsx";
import type { DiffFile, Row } from "./diff-files.ts";
import type { ManualChoice } from "./manual-choices.ts";

interface Props {
  file: DiffFile;
  manualChoices: ManualChoice[];
  hasConflict: boolean;
  startsOpen: boolean;
}

const ROWS_AT_A_TIME = 2000;

export function ChangedFile({ file, manualChoices, hasConflict, startsOpen }: Props): VNode {
  const { path, action, rows, added, removed } = file;
  const [chosen, choose] = useState<boolean>();
  const [most, setMost] = useState(ROWS_AT_A_TIME);
  const isOpen = (chosen ?? startsOpen) && rows.length > 0;
  // The page renders again on every poll, and these rows are nearly all of it.
  const drawn = useMemo(() => isOpen && drawRows(rows, most), [rows, most, isOpen]);
  return (
    <article class="card changed-file" aria-label={path || "."}>
      <div class="card-head">
        <h3 class="line">
          {rows.length === 0 ? (
            reveal(path || ".")
          ) : (
            <button type="button" aria-expanded={isOpen} onClick={() => choose(!isOpen)}>
              {reveal(path || ".")}
            </button>
          )}
        </h3>
        {action && <Badge word={action} />}
        {hasConflict && <Badge word="conflict" />}
        {[...new Set(manualChoices.map(({ label }) => label))].map((label) => (
          <Badge key={label} word="by hand" label={label} />
        ))}
        {added + removed > 0 && <LineCounts added={added} removed={removed} />}
      </div>
      {drawn && <div class="hunks">{drawn}</div>}
      {isOpen && rows.length > most && (
        <div class="card-body actions">
          <button type="button" onClick={() => setMost(most + ROWS_AT_A_TIME)}>
            Show more of the other {count(rows.length - most, "line")}
          </button>
        </div>
      )}
    </article>
  );
}

export function LineCounts({ added, removed }: { added: number; removed: number }): VNode {
  return (
    <span class="line-counts" role="img" aria-label={`${count(added, "line")} added, ${removed} removed`}>
      <ins>+{added}</ins> <del>−{removed}</del>
    </span>
  );
}

/** Line ends are named only where they differ, or a line whose end alone has changed would look unchanged. */
function drawRows(rows: Row[], most: number): VNode[] {
  const endsDiffer = new Set(rows.flatMap(({ end }) => end ?? [])).size > 1;
  return rows.slice(0, most).map((row) => drawRow(row, endsDiffer && row.kind !== "same"));
}

function drawRow({ kind, text, old, new: updated, end }: Row, namesEnd: boolean): VNode {
  const Text = kind === "added" ? "ins" : kind === "removed" ? "del" : "span";
  return (
    <div class={kind}>
      <i>{old}</i>
      <i>{updated}</i>
      <Text>
        {reveal(text)}
        {namesEnd && end && <span class="special line-end" data-code={end} />}
      </Text>
    </div>
  );
}
