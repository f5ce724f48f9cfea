/** A copy of plain data with each string rewritten. `key` names the field that holds the string, or its list. */
export function mapStrings<Data>(data: Data, rewrite: (text: string, key: string) => string): Data {
  function map(value: unknown, key: string): unknown {
    if (typeof value === "string") return rewrite(value, key);
    if (Array.isArray(value)) return value.map((item) => map(item, key));
    if (typeof value !== "object" || value === null) return value;
    const copy: Record<string, unknown> = { ...value };
    for (const name of Object.keys(copy)) copy[name] = map(copy[name], name);
    return copy;
  }
  return map(data, "") as Data;
}
