import type { VNode } from "preact";
import type { EndedVersion } from "../../../src/console/change-versions.ts";
import type { PendingSummary } from "../../../src/console/protocol.ts";
import { When } from "../../controls/labels.tsx";
import { Reply } from "../../controls/reply.tsx";
import { readJob } from "../../edge/jobs.ts";
import { useLoad } from "../../edge/use-load.ts";
import { changesetUrl, jobUrl } from "../../workspace/links.ts";

const END_LABELS: Record<EndedVersion["end"], string> = {
  reworded: "changed its log message",
  amended: "amended it",
  replaced: "replaced it with other work",
  committed: "committed it",
  pushed: "pushed it",
  dropped: "dropped it",
  closed: "closed it",
};

interface NewVersionProps {
  shown: PendingSummary;
  fates: EndedVersion[];
  hasDraft: boolean;
  onShow(): void;
}

/** Says that a newer version exists. It stays visible while the person scrolls. */
export function NewVersion({ shown, fates, hasDraft, onShow }: NewVersionProps): VNode {
  const since = fates.slice(0, fates.findIndex(({ change }) => change.id === shown.id) + 1).toReversed();
  const events = new Set(since.map(({ person, end }) => `${person} ${END_LABELS[end]}`));
  const story = events.size > 0 ? [...events].join(", and ") : "the queue merged it again, onto a newer target";
  return (
    <div class="notice new-version" role="alert">
      <p>
        <strong>This change has a new version:</strong> {story}. The buttons are off until you have seen it.
        {hasDraft && " Your draft of the log message is kept."}
      </p>
      <button
        type="button"
        class="primary"
        onClick={() => {
          onShow();
          document.querySelector("h1")?.focus();
        }}
      >
        Show the new version
      </button>
    </div>
  );
}

/** Says how a change stopped being pending. */
export function Ending({ fate }: { fate: EndedVersion | undefined }): VNode {
  if (fate && fate.successor === undefined) return <Ended fate={fate} />;
  return (
    <p class="notice" role="status">
      This change expired, and was never committed. Preview it again.
    </p>
  );
}

function Ended({ fate }: { fate: EndedVersion }): VNode {
  const { end, job, person, revision, change } = fate;
  const { value, problem } = useLoad(job, (signal) => readJob(job, signal));
  const said = end === "replaced" ? undefined : value?.answer?.document.filter(({ kind }) => kind !== "next");
  return (
    <div class="notice ending" data-word={end} role="status">
      {said ? <Reply document={said} /> : <p>{(value || problem) && `${person} ${END_LABELS[end]}.`}</p>}
      {revision !== undefined && (
        <a class="button" href={changesetUrl(change.project, revision)}>
          See r{revision}
        </a>
      )}
    </div>
  );
}

export function Versions({ fates }: { fates: EndedVersion[] }): VNode | null {
  if (fates.length === 0) return null;
  return (
    <section class="card" aria-label="History">
      <div class="card-head">
        <h2>History</h2>
      </div>
      <ul class="lines">
        {fates.map(({ change, person, end, job, at }) => (
          <li key={change.id}>
            <span class="grow">
              {person} <a href={jobUrl(job)}>{END_LABELS[end]}</a>
            </span>
            <small>
              <When time={at} />
            </small>
          </li>
        ))}
      </ul>
    </section>
  );
}
