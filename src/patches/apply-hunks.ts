import { CommandError } from "../command-error.ts";
import { code, codeBlock, type Line, line } from "../document/document.ts";
import { limits } from "../limits.ts";
import { type Hunk, tooBig, unreadablePatch } from "./patch.ts";
import { shown, withoutLineEnd } from "./patch-lines.ts";

export interface FileFormat {
  /** To `svn`, a lone CR ends a line. */
  endsAtCr?: boolean;
  /** The patch's line ends are known not to be the author's. */
  lostLineEnds?: boolean;
  /** The file has `svn:eol-style`, so its line ends carry no meaning. */
  hasLineEndStyle?: boolean;
  /** The file has changed since the patch was made, so a line number cannot choose between two places. */
  hasChanged?: boolean;
  /** The form in which lines are compared. */
  canonical?: (text: string) => string;
}

/** Applies hunks to a file's bytes, one per character. They may have moved, but every line must match. */
export function applyHunks(name: string, file: string, hunks: readonly Hunk[], format: FileFormat = {}): string {
  if (hunks.length === 0) return file;
  const { endsAtCr, lostLineEnds, hasLineEndStyle, hasChanged = false, canonical = (text) => text } = format;
  const lines = file.match(endsAtCr ? /[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g : /[^\n]*\n|[^\n]+/g) ?? [];
  const loosely = (text: string): string => canonical(endOf(text) ? `${withoutLineEnd(text)}\n` : text);
  const places = locate(name, lines.map(loosely), hunks, loosely, hasChanged);

  // The patch's line ends are the author's only if its old lines show the file's own.
  const oldLines = hunks.flatMap((hunk, index) =>
    side(hunk, "+").map((text, at) => [endOf(text), endOf(lines[(places[index] ?? 0) + at] ?? "")]),
  );
  const trusted = !lostLineEnds && oldLines.some(([end]) => end) && oldLines.every(([end, found]) => end === found);
  const ends = new Set(lines.map(endOf).filter(Boolean));
  // A code block's own last LF can follow a CR, so a file with only those keeps to them.
  const [usual] = trusted && (ends.size > 1 || !ends.has("\r")) ? [] : ends;
  if (!hasLineEndStyle) checkLineEnds(name, hunks, trusted, ends.size > 1);

  const pieces: string[] = [];
  let position = 0;
  for (const [index, hunk] of hunks.entries()) {
    pieces.push(lines.slice(position, places[index]).join(""));
    position = places[index] ?? 0;
    for (const text of hunk.lines) {
      if (text.startsWith(" ")) pieces.push(lines[position] ?? "");
      if (!text.startsWith("+")) position++;
      else pieces.push((usual && endOf(text) ? withoutLineEnd(text) + usual : text).slice(1));
    }
  }
  return pieces.join("") + lines.slice(position).join("");
}

/** The index of the line at which each hunk starts. */
function locate(
  name: string,
  lines: string[],
  hunks: readonly Hunk[],
  loosely: (text: string) => string,
  hasChanged: boolean,
): number[] {
  const twins = Map.groupBy(hasChanged ? lines : [], (text) => text);
  let [free, drift, searches] = [0, 0, 0];
  return hunks.map((hunk, index) => {
    const refuse = (cause: Line): CommandError =>
      new CommandError(
        "conflicts",
        line`Hunk ${index + 1} of ${hunks.length} ${cause} ${code(name)}, so nothing changed. Update your checkout, and make the patch again.`,
        codeBlock(shown([hunk.header, ...hunk.lines.slice(0, 40).map(withoutLineEnd)].join("\n")), "diff"),
      );
    const wanted = side(hunk, "+").map(loosely);
    let place = hunk.start + drift;
    const fits = place >= free && place <= lines.length && wanted.every((text, at) => text === lines[place + at]);
    const mayRepeat = hasChanged && wanted.length > 0 && wanted.every((text) => twins.get(text)?.length !== 1);
    if (!fits || mayRepeat) {
      // Each search reads the whole file.
      if (++searches > limits.patchSearches) {
        const cause = line`The hunks to search for in ${code(name)} are over the limit of ${limits.patchSearches}`;
        throw tooBig(cause, line`Update your checkout, and make the patch again.`);
      }
      const [found, another] = wanted.length > 0 ? search(lines, wanted, free) : [];
      if (found === undefined) throw refuse(line`does not apply to`);
      if (another !== undefined) throw refuse(line`may have moved, and fits more than one place in`);
      place = found;
    }
    [free, drift] = [place + wanted.length, place - hunk.start];
    // Only a file's last line can lack a line end.
    const joined = [...lines.slice(Math.max(0, place - 1), place), ...side(hunk, "-"), ...lines.slice(free, free + 1)];
    if (!joined.slice(0, -1).every(endOf)) throw refuse(line`does not apply to the end of`);
    return place;
  });
}

/** The first two places where `wanted` stands, found by Knuth, Morris and Pratt's method. */
function search(lines: string[], wanted: string[], from: number): number[] {
  const fallback = [0];
  const extend = (matched: number, text: string | undefined): number => {
    let length = matched;
    while (length > 0 && wanted[length] !== text) length = fallback[length - 1] ?? 0;
    return wanted[length] === text ? length + 1 : 0;
  };
  for (const text of wanted.slice(1)) fallback.push(extend(fallback.at(-1) ?? 0, text));
  const found: number[] = [];
  for (let [at, matched] = [from, 0]; at < lines.length && found.length < 2; at++) {
    matched = extend(matched, lines[at]);
    if (matched === wanted.length) found.push(at + 1 - matched);
  }
  return found;
}

/** Refuses a patch whose line ends matter, and have been lost. */
function checkLineEnds(name: string, hunks: readonly Hunk[], trusted: boolean, mixed: boolean): void {
  const advice = line`Attach the file that the diff wrote, in the console or with ${code("fcm-bot run --attach")}.`;
  if (mixed && !trusted && hunks.some((hunk) => hunk.lines.some((text) => text.startsWith("+")))) {
    throw unreadablePatch(
      line`${code(name)} has mixed line ends, and the patch does not show which its new lines have`,
      advice,
    );
  }
  // No diff rewrites a line as itself at the edge of a change, so those lines differed in their ends.
  for (const hunk of hunks.filter(({ lines }) => !lines.some((text) => text.startsWith(" ")))) {
    const [before, after] = [side(hunk, "+"), side(hunk, "-")];
    const isSame = (at: number): boolean => before.at(at) === after.at(at);
    if (trusted ? before.join("") === after.join("") : isSame(0) || isSame(-1)) {
      throw unreadablePatch(
        line`The patch changes the line ends of ${code(name)}, but lost them on its way here`,
        advice,
      );
    }
  }
}

/** A hunk's lines without those of one sign. */
function side({ lines }: Hunk, without: "+" | "-"): string[] {
  return lines.filter((text) => !text.startsWith(without)).map((text) => text.slice(1));
}

function endOf(text: string): string {
  return text.slice(withoutLineEnd(text).length);
}
