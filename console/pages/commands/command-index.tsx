import type { VNode } from "preact";
import { commandGroups } from "../../../src/commands/catalogue.ts";
import type { Declaration } from "../../../src/commands/declaration.ts";
import { pagePaths } from "../../../src/console/page-paths.ts";

/** A link to each command's form. */
export function CommandIndex({ current }: { current: Declaration | undefined }): VNode {
  return (
    <nav class="card command-index" aria-labelledby="forms">
      <div class="card-head">
        <h2 id="forms">Fill in a form</h2>
      </div>
      <div class="card-body">
        {commandGroups.map(({ title, commands }) => (
          <div key={title}>
            <h3>{title}</h3>
            {commands.map(({ name, summary }) => (
              <a
                key={name}
                href={pagePaths.form.replace(":name", name)}
                title={summary}
                aria-current={name === current?.name ? "page" : undefined}
              >
                {name}
              </a>
            ))}
          </div>
        ))}
      </div>
    </nav>
  );
}
