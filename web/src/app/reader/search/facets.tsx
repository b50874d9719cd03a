import { type ReactNode, useState } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useSession } from "../../api/session";
import { Whole } from "../../forms/fields";
import { accepted, Form } from "../../forms/form";
import type { FacetCountsFragment, YearCountsFragment } from "../../generated/graphql";
import { go, useAddress } from "../../shell/navigation";
import { heading } from "../../ui/words";
import { clausesIn, FACETS, FIELDS, numberIn, written } from "./criteria";
import { YearBars } from "./years";

graphql(`fragment FacetCounts on Facet { name values { value label count } }`);

const FIRST_SHOWN = 5;

export function Facets({ facets, years }: { facets: FacetCountsFragment[]; years: YearCountsFragment }): ReactNode {
  const address = useAddress();
  // Any choice changes the address, and so closes the filters that cover the results on a phone.
  const [openAt, setOpenAt] = useState<string>();
  const isOpen = openAt === address.with({});
  const isStaff = useSession()?.account.roles.some((role) => role !== "PATRON");
  const online = facets.find(({ name }) => name === "ONLINE")?.values[0]?.count;
  const range = { from: numberIn(address.params, "from"), to: numberIn(address.params, "to") };
  return (
    <aside className="facets" aria-label="Filters" data-open={isOpen || undefined}>
      <button
        className="facets-toggle"
        aria-expanded={isOpen}
        onClick={() => setOpenAt(isOpen ? undefined : address.with({}))}
      >
        Filters
      </button>
      <div className="facet">
        <h2>Show only</h2>
        <ul>
          <Choice name="available" value="yes" label="On the shelf now" />
          <Choice name="online" value="yes" label="Online" count={online} />
          <Choice name="added" value="30" label="Added in the last 30 days" />
          {isStaff && <Choice name="hidden" value="yes" label="Hidden from the public" />}
        </ul>
      </div>
      <div className="facet">
        <h2>Year</h2>
        <YearBars years={years} />
        <Form
          look="inline"
          label="Apply"
          key={`${range.from} ${range.to}`}
          initial={range}
          submit={accepted}
          onDone={(_, { from, to }) => go(address.with({ from: from?.toString(), to: to?.toString() }))}
        >
          <Whole name="from" label="From" />
          <Whole name="to" label="To" />
        </Form>
      </div>
      {FACETS.map(({ name, label }) => (
        <Facet
          key={name}
          name={name.toLowerCase()}
          label={label}
          values={facets.find((it) => it.name === name)?.values ?? []}
        />
      ))}
    </aside>
  );
}

function Facet({
  name,
  label,
  values,
}: {
  name: string;
  label: string;
  values: FacetCountsFragment["values"];
}): ReactNode {
  const chosen = useAddress().params.getAll(name);
  const [isWhole, setWhole] = useState(false);
  if (!values.length) return null;
  const shown = values.filter(({ value }, at) => isWhole || at < FIRST_SHOWN || chosen.includes(value));
  return (
    <div className="facet">
      <h2>{label}</h2>
      <ul>
        {shown.map((value) => (
          <Choice key={value.value} name={name} {...value} />
        ))}
      </ul>
      {values.length > FIRST_SHOWN && (
        <button className="plain" aria-expanded={isWhole} onClick={() => setWhole(!isWhole)}>
          {isWhole ? "Fewer" : "More"} <span className="unseen">of {label}</span>
        </button>
      )}
    </div>
  );
}

function Choice({
  name,
  value,
  label,
  count,
}: {
  name: string;
  value: string;
  label: string;
  count?: number;
}): ReactNode {
  const address = useAddress();
  const chosen = address.params.getAll(name);
  const isChosen = chosen.includes(value);
  const href = address.with({ [name]: isChosen ? chosen.filter((other) => other !== value) : [...chosen, value] });
  return (
    <li>
      <Link href={href} aria-current={isChosen || undefined}>
        <bdi>{heading(label)}</bdi> <span className="count">{count?.toLocaleString("en")}</span>
      </Link>
    </li>
  );
}

const LIMITS: Record<string, (value: string) => string> = {
  available: () => "On the shelf now",
  online: () => "Online",
  added: (days) => `Added in the last ${days} days`,
  every: () => "With every word",
  hidden: () => "Hidden from the public",
  under: () => "One subject and those below it",
  from: (year) => `From ${year}`,
  to: (year) => `To ${year}`,
  pagesFrom: (pages) => `At least ${pages} pages`,
  pagesTo: (pages) => `At most ${pages} pages`,
};

/** Each condition of the search, as a link that takes it off. */
export function Chosen({ facets }: { facets: FacetCountsFragment[] }): ReactNode {
  const address = useAddress();
  function labelOf(name: string, value: string): string | undefined {
    const clause = name === "where" && clausesIn(address.params).find((clause) => written(clause) === value);
    if (clause) return `${clause.join === "and" ? "" : `${clause.join} `}${FIELDS[clause.field]}: ${clause.text}`;
    const facet = FACETS.find((facet) => facet.name.toLowerCase() === name);
    if (!facet) return Object.hasOwn(LIMITS, name) ? LIMITS[name]?.(value) : undefined;
    const values = facets.find(({ name }) => name === facet.name)?.values;
    return heading(values?.find((it) => it.value === value)?.label ?? `${facet.label}: ${value}`);
  }
  const chosen = [...address.params]
    .map(([name, value]) => ({ name, value, label: labelOf(name, value) }))
    .filter(({ label }) => label);
  if (!chosen.length) return null;
  return (
    <nav className="chips chosen" aria-label="Filters in use">
      {chosen.map(({ name, value, label }, at) => (
        <Link key={at} href={address.with({ [name]: address.params.getAll(name).filter((other) => other !== value) })}>
          <span className="unseen">Take off</span> <bdi>{label}</bdi> <span aria-hidden="true">×</span>
        </Link>
      ))}
    </nav>
  );
}
