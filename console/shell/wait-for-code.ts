import {
  type CodeStanding,
  codeStandingSchema,
  type IssuedCode,
  issuedCodeSchema,
} from "../../src/console/sign-in-code.ts";
import { SECOND } from "../../src/time.ts";
import { callEdge } from "../edge/call-edge.ts";

const STORED = "sign-in code";
const PAUSE = 2 * SECOND;

/** Gets a code, shows it, and waits until it is posted or runs out. A reload keeps it, as it may be on its way. */
export async function waitForCode(signal: AbortSignal, show: (code: string) => void): Promise<CodeStanding> {
  const collect = ({ token }: IssuedCode): Promise<CodeStanding> =>
    callEdge(codeStandingSchema, "/sign-in-code/collect", { body: { token }, signal });

  let issued = issuedCodeSchema.safeParse(JSON.parse(sessionStorage.getItem(STORED) ?? "null")).data;
  let standing = issued ? await collect(issued) : "expired";
  if (!issued || standing === "expired") {
    issued = await callEdge(issuedCodeSchema, "/sign-in-code", { body: {}, signal });
    sessionStorage.setItem(STORED, JSON.stringify(issued));
    standing = "waiting";
  }
  if (standing === "waiting") show(issued.code);
  while (standing === "waiting") {
    await new Promise((resolve) => setTimeout(resolve, PAUSE));
    signal.throwIfAborted();
    // A dropped connection is no reason to take the code away.
    standing = await collect(issued).catch((): CodeStanding => "waiting");
  }
  sessionStorage.removeItem(STORED);
  return standing;
}
