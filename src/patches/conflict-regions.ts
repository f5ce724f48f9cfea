/** One place where `svn merge` left conflict markers. */
export interface ConflictRegion {
  /** Where it starts, counted as if every region were resolved as mine. */
  line: number;
  mine: string;
  base: string;
  theirs: string;
}

const MARKERS = [/<{7} \.working\r?\n/g, /\|{7} \.merge-left[^\n]*\n?/g, /={7}\r?\n/g, />{7} \.merge-right[^\n]*\n?/g];

export function conflictRegions(marked: string): ConflictRegion[] {
  const regions: ConflictRegion[] = [];
  let [line, position] = [1, 0];
  for (;;) {
    // Each marker is looked for once, after the last. One pattern for all four would backtrack through them.
    const parts: string[] = [];
    for (const marker of MARKERS) {
      marker.lastIndex = position;
      const found = marker.exec(marked);
      if (!found) return regions;
      parts.push(marked.slice(position, found.index));
      position = marker.lastIndex;
    }
    const [before = "", mine = "", base = "", theirs = ""] = parts;
    regions.push({ line: line + countLines(before), mine, base, theirs });
    line += countLines(before) + countLines(mine);
  }
}

export function hasConflictMarkers(text: string): boolean {
  return /^<{7} /m.test(text) && /^>{7} /m.test(text);
}

function countLines(text: string): number {
  return text.split("\n").length - 1;
}
