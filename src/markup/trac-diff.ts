/** A stretch of a diff, and the processor that shows all of it. */
export interface DiffPart {
  processor: "diff" | "default";
  text: string;
}

const HUNK_HEADER = /^@@ -\d+(?:,(\d+))? \+\d+(?:,(\d+))? @@/;

/** Trac takes some of these for line ends, and others for its own marks. */
const CONTROL = /[^\P{Cc}\t]|[\u2028\u2029]/u;

const RULE = "=".repeat(67);

/**
 * Trac's diff processor gives colour, but drops what it does not understand, such as changes to properties. So it gets
 * only a file's well-formed hunks, and whatever lies between those is shown as it is.
 */
export function splitDiff(text: string): DiffPart[] {
  const lines = text.split(/\r?\n/);
  const parts: DiffPart[] = [];
  let shown = 0;
  function show(processor: DiffPart["processor"], until: number): void {
    const part = lines.slice(shown, until).join("\n");
    if (part.trim() !== "") parts.push({ processor, text: part });
    shown = until;
  }

  for (let at = 0; at < lines.length; at++) {
    const end = endOfFile(lines, at);
    if (end === undefined) continue;
    const isNamed = at - 2 >= shown && lines[at - 1] === RULE && /^Index: \S+$/.test(lines[at - 2] ?? "");
    show("default", isNamed ? at - 2 : at);
    show("diff", end);
    at = end - 1;
  }
  show("default", lines.length);
  return parts;
}

/** Where the hunks end, if a file's `---` and `+++` lines start here and at least one hunk follows. */
function endOfFile(lines: string[], start: number): number | undefined {
  const [old = "", updated = ""] = lines.slice(start, start + 2);
  if (!old.startsWith("--- ") || !updated.startsWith("+++ ") || CONTROL.test(old + updated)) return undefined;
  // Trac heads the hunks with the file's name, but only as far as its first space.
  if (/^\+\+\+ [^\t]* /.test(updated)) return undefined;
  let end: number | undefined;
  for (let after = endOfHunk(lines, start + 2); after !== undefined; after = endOfHunk(lines, after)) end = after;
  return end;
}

/** The last hunk of a reply that was cut may stop short. */
function endOfHunk(lines: string[], start: number): number | undefined {
  const header = lines[start] ?? "";
  const counts = HUNK_HEADER.exec(header);
  if (!counts || CONTROL.test(header)) return undefined;
  let [old, updated] = [Number(counts[1] ?? 1), Number(counts[2] ?? 1)];
  let at = start + 1;
  for (; at < lines.length; at++) {
    const line = lines[at] ?? "";
    const isNote = line.startsWith("\\ ") && endsSide(lines[at - 1], old, updated);
    if (old === 0 && updated === 0 && !isNote) break;
    if (CONTROL.test(line) || !(isNote || /^[-+ ]/.test(line))) return undefined;
    if (/^[- ]/.test(line)) old--;
    if (/^[+ ]/.test(line)) updated--;
    if (old < 0 || updated < 0) return undefined;
  }
  return at > start + 1 ? at : undefined;
}

/** Whether "\ No newline at end of file" may follow a line. Trac counts the note as one more line of that side. */
function endsSide(line: string | undefined, old: number, updated: number): boolean {
  return (line?.[0] === "-" && old === 0) || (line?.[0] === "+" && updated === 0);
}
