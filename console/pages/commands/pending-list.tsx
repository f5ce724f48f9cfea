import type { VNode } from "preact";
import { z } from "zod";
import { type PendingSummary, pendingSummarySchema } from "../../../src/console/protocol.ts";
import { count } from "../../../src/document/wording.ts";
import { Badge } from "../../controls/badge.tsx";
import { ProblemNotice } from "../../controls/loaded.tsx";
import { callEdge } from "../../edge/call-edge.ts";
import { useLoad } from "../../edge/use-load.ts";
import { describeConversation } from "../../replies/describe-conversation.ts";
import { jobUrl } from "../../workspace/links.ts";
import { shortBranchName } from "../../workspace/places.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";

/** What waits for `confirm`, in any conversation. Each links to its preview, because nothing is committed unseen. */
export function PendingList(): VNode {
  const { version } = useWorkspace();
  const { value: changes = [], problem } = useLoad(
    "pending",
    (signal) => callEdge(z.array(pendingSummarySchema), "/pending", { signal }),
    version,
  );
  if (changes.length === 0) return <ProblemNotice problem={problem} />;
  return (
    <section class="card">
      <div class="card-head">
        <h2>Pending changes</h2>
      </div>
      <ul class="link-list">
        {changes.map((change) => (
          <li key={change.id}>
            <a href={jobUrl(change.job)}>
              <span>{describeChange(change)}</span>
              <small>
                {change.requester}, {describeConversation(change.conversation)}
              </small>
              {change.conflicts > 0 && <Badge word="conflict" label={count(change.conflicts, "conflict")} />}
            </a>
          </li>
        ))}
      </ul>
    </section>
  );
}

function describeChange({ kind, targets }: PendingSummary): string {
  const verb =
    { merge: "Merge into", patch: "Patch", "branch-delete": "Delete", push: "Push to Git:" }[kind] ?? "Change";
  const [only, ...others] = targets;
  return `${verb} ${only !== undefined && others.length === 0 ? shortBranchName(only) : count(targets.length, "path")}`;
}
