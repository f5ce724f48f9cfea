import { useLocation } from "preact-iso/router";
import type { z } from "zod";
import { withQuery } from "../../src/document/console-path.ts";

type Changes<Query> = { [Name in keyof Query]?: string | number | undefined };

interface PageQuery<Query> {
  query: Query;
  /** This page's URL, with some fields changed. An empty one is dropped. */
  urlWith(changes: Changes<Query>): string;
  /** Goes there, without adding to the browser's history. */
  update(changes: Changes<Query>): void;
}

/** A page's state lives in its URL, so that every view can be linked to. The schema must accept any query. */
export function useQuery<Query>(schema: z.ZodType<Query>): PageQuery<Query> {
  const { path, query, route } = useLocation();
  function urlWith(changes: Changes<Query>): string {
    const fields: Record<string, string | number | undefined> = { ...query, ...changes };
    return withQuery(path, Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== "")));
  }
  return { query: schema.parse(query), urlWith, update: (changes) => route(urlWith(changes), true) };
}
