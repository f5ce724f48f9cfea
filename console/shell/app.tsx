import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { LocationProvider, useLocation } from "preact-iso/router";
import { sessionSchema } from "../../src/console/protocol.ts";
import { Loaded } from "../controls/loaded.tsx";
import { callEdge } from "../edge/call-edge.ts";
import { useLoad } from "../edge/use-load.ts";
import { WorkspaceProvider } from "../workspace/workspace.tsx";
import { Pages } from "./pages.tsx";
import { SignedOut, SignIn } from "./sign-in.tsx";
import { TopBar } from "./top-bar.tsx";

export function App(): VNode {
  return (
    <LocationProvider>
      <SessionGate />
    </LocationProvider>
  );
}

function SessionGate(): VNode {
  return useLocation().path === "/login" ? <SignIn /> : <Console />;
}

function Console(): VNode {
  const [version, setVersion] = useState(0);
  const load = useLoad("session", (signal) => callEdge(sessionSchema, "/session", { signal }), version);
  if (load.problem?.status === 401) return <SignedOut onSignedIn={load.reload} />;
  // A dropped connection must not take the page, and what is typed in it, away.
  return (
    <Loaded from={load.value ? { ...load, problem: undefined } : load}>
      {(session) => (
        <WorkspaceProvider session={session} version={version} onChange={() => setVersion((old) => old + 1)}>
          <TopBar />
          <main id="main">
            <Pages />
          </main>
        </WorkspaceProvider>
      )}
    </Loaded>
  );
}
