/** One place where `svn merge` left conflict markers. */
export interface ConflictRegion {
  /** Where it starts, counted as if every region were resolved as mine. */
  line: number;
  mine: string;
  base: string;
  theirs: string;
}

const REGION = /<{7} \.working\r?\n(.*?)\|{7} \.merge-left[^\n]*\n(.*?)={7}\r?\n(.*?)>{7} \.merge-right[^\n]*\n?/gs;

export function conflictRegions(marked: string): ConflictRegion[] {
  let [line, position] = [1, 0];
  return Array.from(marked.matchAll(REGION), ({ 0: whole, 1: mine = "", 2: base = "", 3: theirs = "", index }) => {
    const start = line + countLines(marked.slice(position, index));
    [line, position] = [start + countLines(mine), index + whole.length];
    return { line: start, mine, base, theirs };
  });
}

export function hasConflictMarkers(text: string): boolean {
  return /^<{7} /m.test(text) && /^>{7} /m.test(text);
}

function countLines(text: string): number {
  return text.split("\n").length - 1;
}
