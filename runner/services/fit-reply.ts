import type { Document } from "../../src/document/document.ts";
import { cutNotice, shorten } from "../../src/document/shorten.ts";
import type { ReplyLease } from "../../src/jobs/runner-protocol.ts";

/** Renders as much of a reply as a service takes. */
export function fitReply<Message>(
  { document, job }: ReplyLease,
  publicUrl: string | undefined,
  render: (document: Document) => Message,
  fits: (message: Message) => boolean,
): Message {
  return render(shorten(document, cutNotice(job, publicUrl), (candidate) => fits(render(candidate))));
}
