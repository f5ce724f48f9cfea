import { expect, test } from "vitest";
import type { z } from "zod";
import { Schedules } from "../../workers/ledger/jobs/schedules.ts";
import type { Blobs } from "../../workers/ledger/storage/blobs.ts";

const reports = [{ id: "weekly", command: "stale", schedule: "0 8 * * 1", timezone: "Europe/London", to: [] }];

function adoptedAt(time: string) {
  const stored = new Map<string, unknown>();
  const blobs = {
    put: (key: string, value: unknown) => stored.set(key, structuredClone(value)),
    get: (schema: z.ZodType, key: string) => schema.optional().parse(stored.get(key)),
  };
  const schedules = new Schedules(blobs as unknown as Blobs);
  schedules.adopt(reports, Date.parse(time));
  return (now: string) => schedules.takeDue(reports, Date.parse(now)).length;
}

test("a report runs at its time in its own time zone, summer and winter", () => {
  const summer = adoptedAt("2026-07-05T12:00Z");
  expect(["2026-07-06T06:59Z", "2026-07-06T07:00Z", "2026-07-06T08:00Z"].map(summer)).toEqual([0, 1, 0]);
  const winter = adoptedAt("2026-01-04T12:00Z");
  expect(["2026-01-05T07:59Z", "2026-01-05T08:00Z"].map(winter)).toEqual([0, 1]);
});

test("however many times a report was missed, it runs once", () => {
  const due = adoptedAt("2026-01-04T12:00Z");
  expect(["2026-02-11T10:00Z", "2026-02-11T10:01Z", "2026-02-16T08:00Z"].map(due)).toEqual([1, 0, 1]);
});
