import type { VNode } from "preact";
import { z } from "zod";
import { pendingSummarySchema } from "../../../src/console/protocol.ts";
import { count } from "../../../src/document/wording.ts";
import { Badge } from "../../controls/labels.tsx";
import { ProblemNotice } from "../../controls/loaded.tsx";
import { callEdge } from "../../edge/call-edge.ts";
import { useLoad } from "../../edge/use-load.ts";
import { describeChange, describeConversation } from "../../replies/titles.ts";
import { pendingUrl } from "../../workspace/links.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";

/** What waits for `confirm`, in any conversation. */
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
            <a href={pendingUrl(change.id)}>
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
