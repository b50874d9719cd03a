import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import type { YearCountsFragment } from "../../generated/graphql";
import { useAddress } from "../../shell/navigation";
import { count } from "../../ui/words";
import { numberIn } from "./criteria";

graphql(`fragment YearCounts on YearHistogram { buckets { from to count } undatedCount }`);

/** The hits by year. Each bar narrows the search to its years, and a gap between two bars stands for years with none. */
export function YearBars({ years: { buckets, undatedCount } }: { years: YearCountsFragment }): ReactNode {
  const address = useAddress();
  if (buckets.length < 2) return null;
  const first = numberIn(address.params, "from") ?? -Infinity;
  const last = numberIn(address.params, "to") ?? Infinity;
  const most = Math.max(...buckets.map((bucket) => bucket.count));
  return (
    <div className="year-bars">
      <ol aria-label="Works by year">
        {buckets.map(({ from, to, count: hits }, at) => {
          const label = `${from === to ? from : `${from}–${to}`}: ${count(hits, "work")}`;
          const isChosen = from === first && to === last;
          return (
            <li key={from} data-gap={(at > 0 && buckets[at - 1]?.to !== from - 1) || undefined}>
              <Link
                href={address.with(isChosen ? { from: null, to: null } : { from: `${from}`, to: `${to}` })}
                title={label}
                aria-label={label}
                aria-current={isChosen || undefined}
                data-outside={to < first || from > last || undefined}
              >
                <svg viewBox="0 0 1 100" preserveAspectRatio="none" aria-hidden="true">
                  <rect width="1" y={97 - (97 * hits) / most} height="100" />
                </svg>
              </Link>
            </li>
          );
        })}
      </ol>
      <p className="muted">
        <span>{buckets[0]?.from}</span>
        {undatedCount > 0 && <span>{undatedCount.toLocaleString("en")} undated</span>}
        <span>{buckets.at(-1)?.to}</span>
      </p>
    </div>
  );
}
