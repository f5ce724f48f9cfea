import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { z } from "zod";
import type { Accept } from "../../../src/changes/merge.ts";
import { quoteWord } from "../../../src/commands/words.ts";
import { codeBlock, paragraph } from "../../../src/document/document.ts";
import { conflictsResultSchema } from "../../../src/results/browsing.ts";
import { Loaded, ProblemNotice, Waiting } from "../../controls/loaded.tsx";
import { Reply } from "../../controls/reply.tsx";
import { answerOf, startCommand } from "../../edge/jobs.ts";
import { useAction } from "../../edge/use-action.ts";
import { useView } from "../../edge/use-load.ts";
import { conflictsUrl } from "../../workspace/links.ts";
import { shortBranchName } from "../../workspace/places.ts";
import { dropDraft } from "./drafts.ts";
import { decodeFiles } from "./file-codec.ts";
import { MergeEditor } from "./merge-editor.tsx";

type Merge = z.infer<typeof conflictsResultSchema>;

const amendedSchema = z.object({ confirm: z.string() });

export function ConflictedFile({ id, path }: { id: string; path: string }): VNode {
  const load = useView(conflictsResultSchema, undefined, `conflicts --id ${quoteWord(id)} ${quoteWord(path)}`);
  return (
    <section class="stack" aria-label={path}>
      <Loaded from={load}>{(merge) => <Resolver merge={merge} path={path} />}</Loaded>
    </section>
  );
}

function Resolver({ merge, path }: { merge: Merge; path: string }): VNode {
  const { route } = useLocation();
  const { busy, problem, perform } = useAction();
  const conflicts = merge.conflicts.filter((conflict) => conflict.path === path);
  const files = conflicts.find((conflict) => conflict.files)?.files;
  const decoded = useMemo(() => files && decodeFiles(files), [files]);
  const draftKey = `draft ${merge.source} ${merge.target} ${path}`;

  async function resolve(accept: Accept, base64?: string): Promise<void> {
    const line = `resolve ${quoteWord(path)} --accept ${accept} --id ${merge.confirm}`;
    const order = base64 === undefined ? { line } : { line: `${line} --base64`, attachment: base64 };
    const { result } = await answerOf(await startCommand(order));
    dropDraft(draftKey);
    // Meanwhile the person may have opened another file, or left.
    if (location.pathname !== conflictsUrl(merge.confirm)) return;
    route(conflictsUrl(amendedSchema.parse(result).confirm) + location.search, true);
  }

  const renamedTo = conflicts.find((conflict) => conflict.renamedTo)?.renamedTo;
  const account = conflicts
    .filter((conflict) => !conflict.files)
    .map(({ kind, description }) => (kind === "property" ? codeBlock(description) : paragraph(description)));
  return (
    <>
      <ProblemNotice problem={problem} />
      {busy && <Waiting label="Recording the resolution…" />}
      {decoded && account.length > 0 && (
        <div class="notice">
          <Reply
            document={[
              paragraph("Its properties conflict too. You choose a side for them once the text is resolved."),
              ...account,
            ]}
          />
        </div>
      )}
      {decoded ? (
        <MergeEditor
          path={path}
          texts={decoded.texts}
          origins={{
            mine: shortBranchName(merge.target),
            base: "before both changes",
            theirs: shortBranchName(merge.source),
          }}
          draftKey={draftKey}
          onResolve={(text) => perform(() => resolve("edited", decoded.encode(text)))}
        />
      ) : (
        <div class="card">
          <div class="card-head">
            <h2>{path === "." ? "The branch's top folder" : path}</h2>
          </div>
          <div class="card-body">
            <Reply document={account} />
            <div class="actions">
              {renamedTo !== undefined && (
                <button type="button" class="primary" onClick={() => perform(() => resolve("rename"))}>
                  Carry the edit to {renamedTo}
                </button>
              )}
              <button type="button" onClick={() => perform(() => resolve("mine-conflict"))}>
                Keep mine
              </button>
              <button type="button" onClick={() => perform(() => resolve("theirs-conflict"))}>
                Take theirs
              </button>
            </div>
          </div>
        </div>
      )}
    </>
  );
}
