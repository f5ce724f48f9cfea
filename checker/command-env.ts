import type { RunOrder } from "../src/jobs/check-protocol.ts";
import type { CheckerSettings } from "./settings.ts";

const OWN = /^(FCM_BOT_|SVN_(USERNAME|SSH)$|NODE_CHANNEL_)/;
const SECRET =
  /TOKEN|SECRET|PASSW|PASSPHRASE|CREDENTIAL|API_?KEY|_(KEY|PASS|PWD|PAT|AUTH)$|^SSH_AUTH_SOCK$|^KRB5CCNAME$/i;
const PASSWORD_IN_URL = /:\/\/[^\s/@]*:\S*@|^[^\s/@:]+:[^\s/]\S*@[\w.-]+:\d+\/?$/;

/**
 * The checker's environment without its secrets, and with the run's own variables. The rest is kept, because
 * compilers, modules and schedulers are set up through it.
 */
export function commandEnv(settings: CheckerSettings, { id, token }: RunOrder, directory: string): NodeJS.ProcessEnv {
  const { env, redact, check, edgeUrl } = settings;
  const harmless = Object.entries(env).filter(
    ([name, value = ""]) =>
      !OWN.test(name) && !SECRET.test(name) && !PASSWORD_IN_URL.test(value) && redact(value) === value,
  );
  return {
    ...Object.fromEntries(harmless),
    PWD: directory,
    FCM_BOT_CHECK: check,
    FCM_BOT_RUN_ID: id,
    FCM_BOT_RUN_URL: `${edgeUrl.replace(/\/$/, "")}/api/runs/${id}`,
    FCM_BOT_RUN_TOKEN: token,
  };
}
