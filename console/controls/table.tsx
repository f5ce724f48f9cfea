import type { ComponentChildren, VNode } from "preact";

export interface Column<Row> {
  title: string;
  cell(row: Row): ComponentChildren;
  /** `main` takes the spare width, `name` may wrap, `number` is set right, `choice` is a tick box, and `minor` is hidden on a phone. */
  kinds?: ("main" | "name" | "number" | "choice" | "minor")[];
  /** Makes the heading a button. */
  sort?: { direction: "ascending" | "descending" | undefined; toggle(): void };
}

interface Props<Row> {
  label: string;
  columns: Column<Row>[];
  rows: readonly Row[];
  keyOf(row: Row): string | number;
  /** Shown when there are no rows. */
  empty: string;
}

export function Table<Row>({ label, columns, rows, keyOf, empty }: Props<Row>): VNode {
  if (rows.length === 0) return <p class="card empty">{empty}</p>;
  return (
    <div class="card">
      <table class="rows" aria-label={label}>
        <thead>
          <tr>
            {columns.map(({ title, kinds, sort }) => (
              <th key={title} scope="col" class={kinds?.join(" ")} aria-sort={sort?.direction}>
                {sort ? (
                  <button type="button" onClick={sort.toggle}>
                    {title}
                  </button>
                ) : (
                  title
                )}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>
              {columns.map(({ title, kinds, cell }) => (
                <td key={title} class={kinds?.join(" ")}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
