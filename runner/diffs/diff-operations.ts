import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import type { Operation } from "../../src/changes/edit.ts";
import { formatLocation, inside, isWithin, type Location, relativeTo } from "../../src/conventions/paths.ts";
import { decodeForDisplay, looksBinary } from "../../src/decode-text.ts";
import { limits } from "../../src/limits.ts";
import { SECOND } from "../../src/time.ts";
import type { Repository } from "../repositories/repository.ts";
import { ifMissing, ifOverLimit } from "../svn/svn-error.ts";

/** What a commit would do, for reading, with paths relative to `top`. Nothing, if that is over `maxBytes`. */
export async function diffOperations(
  repository: Repository,
  top: Location,
  operations: readonly Operation[],
  maxBytes: number,
): Promise<string | undefined> {
  let diff = "";
  for (const [index, operation] of operations.entries()) {
    const name = relativeTo(operation.path, top.path) || ".";
    const before = originOf(operation.path, operations.slice(0, index), top.revision);
    const section = await sectionOf(repository, { operation, name, before }, maxBytes - diff.length).catch(ifOverLimit);
    if (section === undefined || diff.length + section.length > maxBytes) return undefined;
    diff += section;
  }
  return diff;
}

interface Step {
  operation: Operation;
  name: string;
  /** Where the path's contents are before this step, unless the commit makes it from nothing. */
  before: Location | undefined;
}

async function sectionOf(
  repository: Repository,
  { operation, name, before }: Step,
  room: number,
): Promise<string | undefined> {
  const header = `Index: ${name}\n${"=".repeat(67)}\n`;
  const fromNothing = (place: Location): [Location, Location] => [{ ...place, revision: 0 }, place];
  switch (operation.do) {
    case "mkdir":
      return `${header}A new folder.\n`;
    case "copy": {
      const [base, head] = fromNothing(operation.from);
      return `${header}Copied from ${formatLocation(head)}.\n${await repository.diff(base, head, { maxBytes: room + 1 })}`;
    }
    case "delete": {
      const [head, base] = before ? fromNothing(before) : [];
      return `${header}Deleted.\n${base && head ? await repository.diff(base, head, { maxBytes: room + 1 }) : ""}`;
    }
    case "put": {
      const old = (before && (await repository.contents(before, limits.outcomeBytes).catch(ifMissing))) ?? Buffer.of();
      const updated = Buffer.from(operation.base64, "base64");
      if (looksBinary(old) || looksBinary(updated)) return `${header}A binary file changes.\n`;
      return withHeader(header, name, decodeForDisplay(old), decodeForDisplay(updated));
    }
    case "propset":
    case "propdel": {
      // Its lines can name a project that the reader may not see.
      if (operation.name === "svn:mergeinfo") return `${header}Its svn:mergeinfo changes.\n`;
      const old = before && (await repository.properties(before).catch(ifMissing))?.get(operation.name);
      const asLines = (value = ""): string => value.replace(/(?<=[^\n])$/, "\n");
      const updated = operation.do === "propset" ? operation.value : undefined;
      return withHeader(header, `${name} (property ${operation.name})`, asLines(old), asLines(updated));
    }
  }
}

function withHeader(header: string, label: string, old: string, updated: string): string | undefined {
  const options = { context: 3, timeout: SECOND, headerOptions: FILE_HEADERS_ONLY };
  const patch = createTwoFilesPatch(label, label, old, updated, undefined, undefined, options);
  return patch === undefined ? undefined : header + patch;
}

function originOf(path: string, earlier: readonly Operation[], revision: number): Location | undefined {
  const maker = earlier.findLast((each) => ["copy", "delete", "mkdir"].includes(each.do) && isWithin(path, each.path));
  if (!maker) return { path, revision };
  return maker.do === "copy" ? inside(maker.from, relativeTo(path, maker.path)) : undefined;
}
