import { fromMarkdown } from "mdast-util-from-markdown";
import type { TypedCommand } from "./typed-command.ts";

const COMMAND_LINE = /^\s*\/fcm(?:\s|$)/i;

/** The commands in a Markdown comment: lines of its own prose that start with `/fcm`. */
export function markdownCommands(comment: string): TypedCommand[] {
  if (!/\/fcm/i.test(comment)) return [];
  const { children } = fromMarkdown(comment);
  return children.flatMap((node, index) => {
    if (node.type !== "paragraph") return [];
    // The source, not the parsed text: `*` and `_` in a command are not emphasis.
    const lines = comment.slice(node.position?.start.offset, node.position?.end.offset).split(/\r\n?|\n/);
    const following = children[index + 1];
    return lines.flatMap((line, at) => {
      if (!COMMAND_LINE.test(line)) return [];
      const fenced = at === lines.length - 1 && following?.type === "code";
      return [{ line: line.trim(), ...(fenced && { attachment: `${following.value}\n` }) }];
    });
  });
}
