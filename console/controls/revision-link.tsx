import type { VNode } from "preact";
import { changesetUrl } from "../workspace/links.ts";
import { useWorkspace } from "../workspace/workspace.tsx";

export function RevisionLink({ revision }: { revision: number }): VNode {
  return (
    <a class="revision" href={changesetUrl(useWorkspace().project, revision)}>
      r{revision}
    </a>
  );
}
