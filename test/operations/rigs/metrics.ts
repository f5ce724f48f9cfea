/** Each sample that `/metrics` gives, by its name and labels, without the common prefix. */
export async function metricsOf(bot: { api(path: string): Promise<Response> }) {
  const text = await (await bot.api("/metrics")).text();
  return Object.fromEntries(Array.from(text.matchAll(/^fcm_bot_(\S+) (\S+)$/gm), ([, name, value]) => [name, +value]));
}
