/** What each markup puts around text that it does not show. */
const HIDING = {
  html: ["<!-- ", " -->"],
  trac: ["{{{#!comment\n", "\n}}}"],
  "link-definition": ["[//]: # (", ")"],
} as const;

/** Ends a reply on a ticket with a hidden marker, so that it is never posted twice and never read as a command. */
export function withMarker(text: string, replyId: string, hiding: keyof typeof HIDING): string {
  const [open, close] = HIDING[hiding];
  return `${text}\n\n${open}fcm-bot:reply ${replyId}${close}`;
}

/** The id of the reply that a comment is, if it is one of the bot's. A marker that is only quoted does not count. */
export function markedReply(comment: string): string | undefined {
  const ending = comment.slice(-200).replaceAll("\r\n", "\n").trimEnd();
  const id = ending
    .matchAll(/fcm-bot:reply ([\w.-]+)/g)
    .toArray()
    .at(-1)?.[1];
  const marks = Object.values(HIDING).map(([open, close]) => `\n${open}fcm-bot:reply ${id}${close}`);
  return marks.some((mark) => `\n${ending}`.endsWith(mark)) ? id : undefined;
}
