import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { z } from "zod";
import {
  type CodeStatus,
  codeStatusSchema,
  formatCode,
  type IssuedCode,
  issuedCodeSchema,
} from "../../src/console/sign-in-code.ts";
import { limits } from "../../src/limits.ts";
import { SECOND } from "../../src/time.ts";
import { ProblemNotice, Waiting } from "../controls/loaded.tsx";
import { callEdge } from "../edge/call-edge.ts";
import { useAction } from "../edge/use-action.ts";
import { useLoad } from "../edge/use-load.ts";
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

  if (token === "") return <SignedOut onSignedIn={() => route("/", true)} />;
  return (
    <SignInFrame>
      <ProblemNotice problem={problem} />
      {problem && <a href="/">Open the console</a>}
      {busy && <Waiting label="Signing you in…" />}
      {askFirst && !busy && !problem && (
        <>
          <p>This link works once. It signs this browser in as the person who asked for it.</p>
          <button type="button" class="primary" onClick={() => perform(signIn)}>
            Sign in
          </button>
        </>
      )}
    </SignInFrame>
  );
}

/** Shown in place of the requested page. It calls `onSignedIn` to go on to that page. */
export function SignedOut({ onSignedIn }: { onSignedIn: () => void }): VNode {
  const { value, problem, reload } = useLoad<{ code?: string; expired?: boolean }>("code", async (signal, show) => {
    const status = await waitForCode(signal, (code) => show({ code }));
    if (status === "signed-in") onSignedIn();
    return { expired: status === "expired" };
  });
  return (
    <SignInFrame>
      <ProblemNotice problem={problem} onRetry={reload} />
      {value?.code !== undefined && (
        <>
          <p>There is no password. Post this in any ticket, or send it in chat:</p>
          <pre>/fcm login {formatCode(value.code)}</pre>
          <p role="status">Keep this page open. It goes on by itself once the bot has read that.</p>
          <p class="lead">The code is for this browser alone, and lasts {limits.codeMinutes} minutes.</p>
        </>
      )}
      {value?.expired && <p role="status">The code has expired.</p>}
      {value?.expired && (
        <button type="button" class="primary" onClick={reload}>
          Get a new code
        </button>
      )}
      {!value && !problem && <Waiting label="Getting a code…" />}
      <p class="lead">
        An administrator can also make you a link, with <code>fcm-bot login USER</code>.
      </p>
    </SignInFrame>
  );
}

function SignInFrame({ children }: { children: ComponentChildren }): VNode {
  return (
    <main class="doorstep card">
      <img src="/assets/icon.svg" alt="" width={44} height={44} />
      <h1>Sign in to fcm-bot</h1>
      {children}
    </main>
  );
}

const STORED = "sign-in code";
const PAUSE = 2 * SECOND;

/**
 * Gets a code, shows it, and waits until it is posted or expires. A reload keeps the code, which may have been posted.
 */
async function waitForCode(signal: AbortSignal, show: (code: string) => void): Promise<CodeStatus> {
  const collect = ({ token }: IssuedCode): Promise<CodeStatus> =>
    callEdge(codeStatusSchema, "/sign-in-code/collect", { body: { token }, signal });

  let issued = issuedCodeSchema.safeParse(JSON.parse(sessionStorage.getItem(STORED) ?? "null")).data;
  let status = issued ? await collect(issued) : "expired";
  if (!issued || status === "expired") {
    issued = await callEdge(issuedCodeSchema, "/sign-in-code", { body: {}, signal });
    sessionStorage.setItem(STORED, JSON.stringify(issued));
    status = "waiting";
  }
  if (status === "waiting") show(issued.code);
  while (status === "waiting") {
    await new Promise((resolve) => setTimeout(resolve, PAUSE));
    signal.throwIfAborted();
    // A dropped connection is no reason to take the code away.
    status = await collect(issued).catch((): CodeStatus => "waiting");
  }
  sessionStorage.removeItem(STORED);
  return status;
}
