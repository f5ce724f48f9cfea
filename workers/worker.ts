import { app } from "./app.ts";
import { type Env, ledgerOf } from "./http/env.ts";

export { Ledger } from "./ledger/ledger.ts";

export default {
  fetch: app.fetch,
  async scheduled(controller: ScheduledController, env: Env): Promise<void> {
    try {
      await ledgerOf(env).tick(controller.scheduledTime);
    } catch (error) {
      // Cloudflare would log it anyway, but the embedded workerd would not.
      console.error(String(error));
      throw error;
    }
  },
} satisfies ExportedHandler<Env>;
