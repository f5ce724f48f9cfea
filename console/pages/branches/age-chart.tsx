import type { VNode } from "preact";
import type { StaleBranch } from "../../../src/results/browsing.ts";
import { BRANCH_STATES } from "./branch-filters.tsx";

const AGES = [
  { below: 30, label: "Under a month" },
  { below: 90, label: "1 to 3 months" },
  { below: 180, label: "3 to 6 months" },
  { below: 365, label: "6 to 12 months" },
  { below: 730, label: "1 to 2 years" },
  { below: Number.POSITIVE_INFINITY, label: "Over 2 years" },
];

/** A bar for each age, divided by state. */
export function AgeChart({ branches }: { branches: StaleBranch[] }): VNode {
  const byAge = Map.groupBy(branches, ({ idleDays }) => AGES.find(({ below }) => idleDays < below));
  const ages = AGES.slice(AGES.findIndex((age) => byAge.has(age)));
  const longest = Math.max(...byAge.values().map(({ length }) => length));
  return (
    <section class="card age-chart">
      <div class="card-head">
        <h2 class="grow">Age by state</h2>
        {tally(branches).map(({ state, amount }) => (
          <span key={state} class="key" data-word={state}>
            {amount} {state}
          </span>
        ))}
      </div>
      <dl class="card-body">
        {ages.map((age) => (
          <div key={age.label}>
            <dt>{age.label}</dt>
            <dd>
              {tally(byAge.get(age) ?? []).map(({ state, amount }) => (
                <span
                  key={state}
                  data-word={state}
                  title={`${amount} ${state}`}
                  style={{ width: `${(100 * amount) / longest}%` }}
                >
                  {amount}
                  <span class="unseen"> {state}</span>
                </span>
              ))}
              {!byAge.has(age) && <small>None</small>}
            </dd>
          </div>
        ))}
      </dl>
    </section>
  );
}

function tally(branches: StaleBranch[]): { state: string; amount: number }[] {
  return BRANCH_STATES.map((state) => ({
    state,
    amount: branches.filter((branch) => branch.state === state).length,
  })).filter(({ amount }) => amount > 0);
}
