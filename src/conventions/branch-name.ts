import { CommandError } from "../command-error.ts";
import { code, line } from "../document/document.ts";
import { didYouMean, nearest } from "../nearest.ts";
import type { Role } from "../roles.ts";
import type { Layout, Placement } from "./layout.ts";

export interface BranchType {
  category: string;
  /** `Share`, `Config` or `Rel`. Without one, the branch is its creator's. */
  owner?: string;
}

const TYPES: [spellings: string[], type: BranchType][] = [
  [["dev::user", "dev", "user"], { category: "dev" }],
  [["dev::share", "share"], { category: "dev", owner: "Share" }],
  [["test::user", "test"], { category: "test" }],
  [["test::share"], { category: "test", owner: "Share" }],
  [["pkg::user", "pkg"], { category: "pkg" }],
  [["pkg::share"], { category: "pkg", owner: "Share" }],
  [["pkg::config", "config"], { category: "pkg", owner: "Config" }],
  [["pkg::rel", "rel"], { category: "pkg", owner: "Rel" }],
];

/** Owners whose branches only a maintainer may write, and that are never stale. */
export const PROTECTED_OWNERS: readonly string[] = ["Config", "Rel"];

export function parseBranchType(typed: string): BranchType {
  const found = TYPES.find(([spellings]) => spellings.includes(typed.toLowerCase()));
  if (found) return found[1];
  const suggestion = didYouMean(
    nearest(
      typed,
      TYPES.flatMap(([spellings]) => spellings),
    ),
  );
  const all = TYPES.map(([spellings]) => spellings[0]).join(", ");
  throw new CommandError("usage", line`There is no branch type ${code(typed)}.${suggestion} The types are ${all}.`);
}

export function checkBranchName(name: string): void {
  if (/^[\w.-]{1,200}$/.test(name) && !/^\.+$/.test(name)) return;
  const repaired = name
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w.-]+/g, "_");
  const suggestion = /^(?=.*[a-z\d]).{1,200}$/i.test(repaired) ? repaired : undefined;
  throw new CommandError(
    "usage",
    line`${code(name)} cannot name a branch: use up to 200 letters, digits, "_", "." and "-".${didYouMean(suggestion)}`,
  );
}

/** The branch's path below the branches folder, such as `dev/alice/r5_x`. With no template, it is the bare name. */
export function formatBranchName(
  layout: Layout,
  fields: { category: string; owner: string; name_prefix: string; name: string },
): string {
  if (layout["template-branch"] === "") return fields.name;
  const values = new Map(Object.entries(fields));
  return layout["template-branch"].replace(/\{(\w+)\}/g, (whole, field: string) => values.get(field) ?? whole);
}

/** Reads `--ticket` values such as `23`, `#23` and `1,2`. */
export function parseTickets(values: string[]): number[] {
  const words = values.flatMap((value) => value.split(/[\s,]+/)).filter((word) => word !== "");
  const tickets = words.map((word) => {
    if (/^#?[1-9]\d{0,9}$/.test(word)) return Number(word.replace("#", ""));
    throw new CommandError("usage", line`${code(word)} is not a ticket number. Write it as in ${code("--ticket 23")}.`);
  });
  return [...new Set(tickets)].sort((a, b) => a - b);
}

/** A name such as `12_34` stands for those tickets. */
export function ticketsInName(name: string): number[] {
  return /^[1-9]\d{0,9}([_-][1-9]\d{0,9})*$/.test(name) ? parseTickets(name.split(/[_-]/)) : [];
}

export interface Write {
  person: string;
  /** Where the written path lies. Without one, it is above every branch. */
  placement: Placement | undefined;
  /** Who created the branch, for layouts that name no owner. */
  creator: string | undefined;
  /** Whether it lies in a release branch. */
  release: boolean;
  /** Whether the write deletes or replaces the branch itself. */
  removesBranch: boolean;
}

/** The least role that may make a write. */
export function roleToWrite({ person, placement, creator, release, removesBranch }: Write): Role {
  if (placement?.kind !== "branch" || release) return "maintainer";
  const owner = placement.owner ?? creator ?? person;
  if (PROTECTED_OWNERS.includes(owner)) return "maintainer";
  if (owner === "Share") return removesBranch ? "maintainer" : "developer";
  return owner === person ? "developer" : "maintainer";
}
