export async function timed<Value>(work: () => Promise<Value>): Promise<{ ms: number; value: Value }> {
  const start = performance.now();
  const value = await work();
  return { ms: performance.now() - start, value };
}

export function quantile(samples: readonly number[], fraction: number): number {
  return samples.toSorted((a, b) => a - b)[Math.ceil(samples.length * fraction) - 1] ?? Number.NaN;
}

export function median(samples: readonly number[]): number {
  return quantile(samples, 0.5);
}

export function formatTime(ms: number): string {
  if (ms >= 120_000) return `${Math.round(ms / 60_000)} min`;
  return ms >= 1000 ? `${(ms / 1000).toPrecision(ms < 100_000 ? 2 : 3)} s` : `${Math.round(ms)} ms`;
}

/** A Markdown table, ready for the docs. */
export function printTable(title: string, columns: string[], rows: string[][]): void {
  const all = [columns, columns.map(() => "---"), ...rows];
  console.log(`\n### ${title}\n\n${all.map((row) => `| ${row.join(" | ")} |`).join("\n")}`);
}

export function verdict(met: boolean): string {
  return met ? "met" : "missed";
}
