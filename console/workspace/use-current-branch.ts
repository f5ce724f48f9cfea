import type { Role } from "../../src/roles.ts";
import { useWorkspace } from "./workspace.tsx";

interface CurrentBranch {
  role: Role;
  /** The person's current branch, if it is in the page's project. */
  branch: string | undefined;
  /** What a suggested `merge` ends with, since without a current branch it must name its target. */
  into: string;
}

/** The person's current branch in the page's project. */
export function useCurrentBranch(): CurrentBranch {
  const { session, project } = useWorkspace();
  const branch = session.conversation.project === project ? session.conversation.branch : undefined;
  return {
    role: session.projects.find(({ name }) => name === project)?.role ?? "none",
    branch,
    into: branch === undefined ? " --into BRANCH" : "",
  };
}
