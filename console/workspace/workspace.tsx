import { type ComponentChildren, createContext, type VNode } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import type { Session } from "../../src/console/protocol.ts";
import type { Role } from "../../src/roles.ts";

interface Workspace {
  session: Session;
  /** The project that the page is about, and that commands run in. */
  project: string;
  /** Goes up whenever a command ends, since it may have changed the current branch or what is pending. */
  version: number;
  noteChange(): void;
}

const WorkspaceContext = createContext<Workspace | undefined>(undefined);

interface Props {
  session: Session;
  version: number;
  onChange(): void;
  children: ComponentChildren;
}

/** A URL that names no project means the one last seen in a URL, or last switched to. */
export function WorkspaceProvider({ session, version, onChange, children }: Props): VNode {
  const named = useLocation().query.project;
  const switchedTo = session.conversation.project;
  const [latest, setLatest] = useState(switchedTo);
  useEffect(() => setLatest(switchedTo), [switchedTo]);
  useEffect(() => {
    if (session.projects.some(({ name }) => name === named)) setLatest(named);
  }, [named]);

  const project = named ?? latest ?? session.projects[0]?.name ?? "";
  return (
    <WorkspaceContext.Provider value={{ session, project, version, noteChange: onChange }}>
      {children}
    </WorkspaceContext.Provider>
  );
}

export function useWorkspace(): Workspace {
  const workspace = useContext(WorkspaceContext);
  if (!workspace) throw new Error("useWorkspace needs a WorkspaceProvider above it.");
  return workspace;
}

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
