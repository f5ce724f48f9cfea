import type { VNode } from "preact";
import { changesetUrl } from "../links.ts";
import { useWorkspace } from "../shell/workspace.tsx";

export function RevisionLink({ revision }: { revision: number }): VNode {
  return (
    <a class="revision" href={changesetUrl(useWorkspace().project, revision)}>
      r{revision}
    </a>
  );
}
