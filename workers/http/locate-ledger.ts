import { z } from "zod";
import { HttpError } from "./http-error.ts";

const NAME = "ledger";

const HINTS = ["wnam", "enam", "sam", "weur", "eeur", "apac", "apac-ne", "apac-se", "oc", "afr", "me"] as const;
const JURISDICTIONS = ["eu", "us", "fedramp", "fedramp-high"] as const;

interface Namespace<Stub> {
  getByName(name: string, options?: { locationHint?: (typeof HINTS)[number] }): Stub;
  jurisdiction(name: (typeof JURISDICTIONS)[number]): Namespace<Stub>;
}

/** The bindings that say where the ledger is. */
export interface LocationEnv<Stub = { isInUse(): Promise<boolean> }> {
  LEDGER: Namespace<Stub>;
  FCM_BOT_LEDGER_LOCATION?: string;
  FCM_BOT_LEDGER_JURISDICTION?: string;
  FCM_BOT_LEDGER_MOVED?: string;
}

const STAYS = `FCM_BOT_LEDGER_JURISDICTION is set, but the ledger was made without it and is still outside it.
To move it, see "Where the ledger lives" in docs/deploy.md.`;

/** Asking costs a call, and the answer holds for as long as the settings do. */
const outside = new WeakMap<object, boolean>();

/** A new stub for the ledger. */
export async function locateLedger<Stub>(env: LocationEnv & LocationEnv<Stub>): Promise<Stub> {
  const locationHint = setting(env, "FCM_BOT_LEDGER_LOCATION", HINTS);
  const jurisdiction = setting(env, "FCM_BOT_LEDGER_JURISDICTION", JURISDICTIONS);
  const unrestricted = jurisdiction === undefined || (await isOutsideJurisdiction(env));
  const all: Namespace<Stub> = env.LEDGER;
  const namespace = unrestricted ? all : all.jurisdiction(jurisdiction);
  return namespace.getByName(NAME, { locationHint });
}

/** A name means another, empty object in a jurisdiction. So a ledger in use is kept until it is said to have moved. */
export async function isOutsideJurisdiction(env: LocationEnv): Promise<boolean> {
  if (setting(env, "FCM_BOT_LEDGER_JURISDICTION", JURISDICTIONS) === undefined) return false;
  if (setting(env, "FCM_BOT_LEDGER_MOVED", ["true", "false"]) === "true") return false;
  const known = outside.get(env.LEDGER);
  if (known !== undefined) return known;
  const inUse = await env.LEDGER.getByName(NAME).isInUse();
  if (inUse) console.error(JSON.stringify({ level: "error", msg: STAYS }));
  outside.set(env.LEDGER, inUse);
  return inUse;
}

// A ledger stays where it is first made, so a misspelt place must not be passed over.
function setting<const Choice extends string>(
  env: LocationEnv,
  name: Exclude<keyof LocationEnv, "LEDGER">,
  choices: readonly Choice[],
): Choice | undefined {
  const typed = String(env[name] ?? "").trim();
  const { success, data } = z.literal(choices).safeParse(typed.toLowerCase());
  if (success || typed === "") return data;
  throw new HttpError(503, "internal", `The edge's ${name} must be one of ${choices.join(", ")}. Set it again.`);
}
