import { app } from "./app.ts";
import { type Env, ledgerOf } from "./env.ts";

export { Ledger } from "./ledger/ledger.ts";

export default {
  fetch: app.fetch,
  async scheduled(controller: ScheduledController, env: Env): Promise<void> {
    await ledgerOf(env).tick(controller.scheduledTime);
  },
} satisfies ExportedHandler<Env>;
