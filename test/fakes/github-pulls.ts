import { execa } from "execa";
import { Hono } from "hono";

/** The pull requests of `example/um`. Its branches are those of the real bare repository in `state.directory`. */
export function fakePulls() {
  const all: {
    number: number;
    state: string;
    html_url: string;
    title: string;
    body: string;
    head: string;
    base: string;
  }[] = [];
  const state = { directory: "", permitted: true };
  const git = (...args: string[]) => execa("git", [`--git-dir=${state.directory}`, ...args], { reject: false });
  const invalid = (error: object) => ({
    message: "Validation Failed",
    errors: [{ resource: "PullRequest", ...error }],
  });

  const routes = new Hono()
    .get("/", (c) => {
      const { head = "", base, state: wanted = "open" } = c.req.query();
      // GitHub ignores a head that does not name its owner.
      const matches = all.filter((each) => !head.includes(":") || head === `example:${each.head}`);
      return c.json(matches.filter((each) => ["all", each.state].includes(wanted) && (!base || each.base === base)));
    })
    .post("/", async (c) => {
      if (!state.permitted) return c.json({ message: "Resource not accessible by integration" }, 403);
      const { title, body = "", head, base } = await c.req.json();
      if (!title || title.length > 256) return c.json(invalid({ field: "title", code: "invalid" }), 422);
      for (const [field, name] of Object.entries({ head, base })) {
        if ((await git("show-ref", `refs/heads/${name}`)).failed)
          return c.json(invalid({ field, code: "invalid" }), 422);
      }
      if ((await git("rev-list", `${base}..${head}`)).stdout === "") {
        return c.json(invalid({ code: "custom", message: `No commits between ${base} and ${head}` }), 422);
      }
      if (all.some((each) => each.state === "open" && each.head === head && each.base === base)) {
        return c.json(invalid({ code: "custom", message: `A pull request already exists for example:${head}.` }), 422);
      }
      const number = 1001 + all.length;
      all.push({
        number,
        state: "open",
        html_url: `https://github.com/example/um/pull/${number}`,
        title,
        body,
        head,
        base,
      });
      return c.json(all.at(-1), 201);
    });
  return { all, state, routes };
}
