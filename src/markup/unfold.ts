import { type Content, code, type Document, paragraph, strong } from "../document/document.ts";

/** A document for markup that has no folds or buttons. A fold's title and the next step become paragraphs. */
export function unfold(document: Document): Content[] {
  return document.flatMap((block) => {
    if (block.kind === "fold") return [paragraph([strong(block.title)]), ...block.blocks];
    if (block.kind === "next") return [paragraph([`${block.lead}: `, code(`/fcm ${block.command}`)])];
    return [block];
  });
}
