/** Each line of a stream of text that ends in a newline. A line may span any number of chunks. */
export async function* splitLines(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let open = "";
  for await (const chunk of chunks) {
    const [first = "", ...rest] = chunk.split("\n");
    const lines = [open + first, ...rest];
    open = lines.pop() ?? "";
    yield* lines;
  }
}
