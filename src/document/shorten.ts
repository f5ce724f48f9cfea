import { type Block, type Content, code, type Document, line, paragraph, reference } from "./document.ts";
import { renderPlainText } from "./plain-text.ts";
import { firstLine } from "./wording.ts";

/** Says that a reply was cut, and where the whole of it is. */
export function cutNotice(job: string, publicUrl: string | undefined): Block {
  const whole =
    publicUrl === undefined
      ? line`The console has the whole reply at ${code(`/jobs/${job}`)}`
      : reference("See the whole reply", { to: "job", job });
  return paragraph(line`The rest is too long to show here. ${whole}.`);
}

/**
 * The longest start of a document that `fits`, then `notice`, then what to type next.
 * The cut is made before rendering, so no markup is ever left open.
 */
export function shorten(document: Document, notice: Block, fits: (candidate: Document) => boolean): Document {
  if (fits(document)) return document;
  const body = document.filter((block) => block.kind !== "next");
  const ending = [notice, ...document.filter((block) => block.kind === "next")];
  const total = body.reduce((sum, block) => sum + countLines(block), 0);

  // Doubling first keeps each candidate near the limit, however long the document is.
  let [fitting, tooMany] = [0, total];
  while (tooMany - fitting > 1) {
    const middle = Math.min(2 * fitting + 64, Math.floor((fitting + tooMany) / 2));
    if (fits([...firstLines(body, middle), ...ending])) fitting = middle;
    else tooMany = middle;
  }
  // Even a first line that is too long by itself says how the command ended.
  const start = fitting > 0 ? firstLines(body, fitting) : [paragraph(firstLine(renderPlainText(body.slice(0, 1))))];
  return (
    [
      [...start, ...ending],
      [...start, notice],
    ].find(fits) ?? [notice]
  );
}

function countLines(block: Block): number {
  switch (block.kind) {
    case "list":
      return block.items.length;
    case "table":
      return block.rows.length;
    case "code":
      return block.text.split("\n").length;
    case "fold":
      return block.blocks.reduce((sum, inner) => sum + countLines(inner), 0);
    default:
      return 1;
  }
}

function firstLines(blocks: Block[], budget: number): Block[] {
  return takeLines(blocks, budget, (block, left) => {
    if (block.kind === "next") return block;
    return block.kind === "fold" ? { ...block, blocks: takeLines(block.blocks, left, cut) } : cut(block, left);
  });
}

function takeLines<B extends Block>(blocks: B[], budget: number, take: (block: B, left: number) => B): B[] {
  const kept: B[] = [];
  let left = budget;
  for (const block of blocks) {
    if (left <= 0) break;
    kept.push(take(block, left));
    left -= countLines(block);
  }
  return kept;
}

function cut(block: Content, lines: number): Content {
  switch (block.kind) {
    case "list":
      return { ...block, items: block.items.slice(0, lines) };
    case "table":
      return { ...block, rows: block.rows.slice(0, lines) };
    case "code":
      return { ...block, text: block.text.split("\n", lines).join("\n") };
    default:
      return block;
  }
}
