/** Hidden in each reply on a ticket, so that it is never posted twice and never read as a command. */
export function replyMarker(replyId: string): string {
  return `fcm-bot:reply ${replyId}`;
}

export function isBotReply(comment: string): boolean {
  return /^<!-- fcm-bot:reply \S+ -->\s*$/m.test(comment);
}
