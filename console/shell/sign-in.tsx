import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { z } from "zod";
import { ProblemNotice, Waiting } from "../controls/loaded.tsx";
import { callEdge } from "../edge/call-edge.ts";
import { useAction } from "../edge/use-action.ts";
import { useWindowEvent } from "../workspace/use-window-event.ts";

/** Where a sign-in link leads. */
export function SignIn(): VNode {
  const { query, route } = useLocation();
  const { busy, problem, perform } = useAction();
  const [token, setToken] = useState(location.hash.slice(1));
  // A second link, pasted into this tab, changes only the fragment.
  useWindowEvent("hashchange", () => setToken(location.hash.slice(1)));
  const askFirst = "ask" in query;

  async function signIn(): Promise<void> {
    await callEdge(z.null(), "/sign-in", { body: { token } });
    route("/", true);
  }
  useEffect(() => {
    if (token !== "" && !askFirst) perform(signIn);
  }, [token]);

  if (token === "") return <SignedOut />;
  return (
    <Doorstep>
      <ProblemNotice problem={problem} />
      {problem && <a href="/">Already signed in? Open the console.</a>}
      {busy && <Waiting label="Signing you in…" />}
      {askFirst && !busy && !problem && (
        <>
          <p>This link works once. It signs this browser in as the person who asked for it.</p>
          <button type="button" class="primary" onClick={() => perform(signIn)}>
            Sign in
          </button>
        </>
      )}
    </Doorstep>
  );
}

/** The link opens in another tab. `onReturn` lets this one carry on to the page that was wanted. */
export function SignedOut({ onReturn }: { onReturn?: () => void }): VNode {
  useWindowEvent("focus", () => onReturn?.());
  return (
    <Doorstep>
      <p>There is no password. Send this in chat, and the bot answers with a private link:</p>
      <pre>/fcm login</pre>
      <p>Or an administrator can make you one:</p>
      <pre>fcm-bot login USER</pre>
    </Doorstep>
  );
}

function Doorstep({ children }: { children: ComponentChildren }): VNode {
  return (
    <main class="doorstep card">
      <img src="/assets/icon.svg" alt="" width={44} height={44} />
      <h1>Sign in to fcm-bot</h1>
      {children}
    </main>
  );
}
