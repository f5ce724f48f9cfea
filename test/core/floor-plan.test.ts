import { globSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";

test("no folder holds more than 20 source files", () => {
  const files = globSync("{bench,checker,cli,console,runner,scripts,src,workers}/**/*.{ts,tsx}");
  const crowded = [...Map.groupBy(files, dirname)].filter(([, inside]) => inside.length > 20);
  expect(files).toContain("runner/svn/svn.ts");
  expect(crowded.map(([folder]) => folder)).toEqual([]);
});
