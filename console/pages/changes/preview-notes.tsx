import type { VNode } from "preact";
import type { EndedVersion } from "../../../src/console/change-versions.ts";
import type { PendingSummary } from "../../../src/console/protocol.ts";
import type { Block, Document } from "../../../src/document/document.ts";
import { plainLine } from "../../../src/document/plain-text.ts";
import { ProblemNotice } from "../../controls/loaded.tsx";
import { Reply } from "../../controls/reply.tsx";
import { readJob } from "../../edge/jobs.ts";
import { useLoad } from "../../edge/use-load.ts";
import { withoutPrompts } from "../../replies/pending-actions.tsx";

/** The preview's notes and warnings, taken from its stored reply. */
export function PreviewNotes({ shown, fates }: { shown: PendingSummary; fates: EndedVersion[] }): VNode | null {
  const { id, job } = firstWording(shown, fates);
  const { value, problem, reload } = useLoad(job, (signal) => readJob(job, signal));
  // The job may have been pruned.
  if (problem) return problem.status === 404 ? null : <ProblemNotice problem={problem} onRetry={reload} />;
  const body = bodyOf(withoutPrompts(value?.answer?.document ?? [], id));
  const notes = shown.kind === "merge" || shown.kind === "patch" ? proseOf(body) : body;
  if (notes.length === 0) return null;
  const warns = notes.some((block) => wordsOf(block).startsWith("Warning:"));
  return (
    <section class={warns ? "notice" : "card card-body"} aria-label="From the preview">
      <Reply document={notes} />
    </section>
  );
}

/** A new log message is previewed without the warnings, which still hold. */
function firstWording(version: PendingSummary, fates: EndedVersion[]): PendingSummary {
  const earlier = fates.find(({ successor, end }) => successor === version.id && end === "reworded");
  return earlier ? firstWording(earlier.change, fates) : version;
}

/** Without the diff, the log message and what was missing then, all of which the page has afresh. */
function bodyOf(preview: Document): Document {
  const isFold = (block: Block, title: string): boolean => block.kind === "fold" && block.title === title;
  const start = preview.findIndex((block) => wordsOf(block).startsWith("Preview:"));
  const end = preview.findIndex((block) => isFold(block, "Log message"));
  return preview.slice(Math.max(start, 0), end < 0 ? undefined : end).filter((block) => !isFold(block, "Diff"));
}

/** The page has its own lists of a merge's or a patch's files, revisions and resolutions. */
function proseOf(body: Document): Document {
  const isListing = (block?: Block): boolean => block?.kind === "table" || block?.kind === "fold";
  return body.filter((block, index) => {
    const words = wordsOf(block);
    return !(isListing(block) || words.startsWith("Resolved ") || (words.endsWith(":") && isListing(body[index + 1])));
  });
}

function wordsOf(block: Block): string {
  return plainLine(block.kind === "paragraph" ? block.line : block.kind === "list" ? block.items.flat() : []);
}
