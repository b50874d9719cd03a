import type { ReactNode } from "react";
import { Link } from "wouter";

import { graphql } from "../../api/graphql";
import { useAll } from "../../api/hooks";
import { addressOf } from "../../shell/navigation";
import { Facts } from "../../ui/lists";
import { Page, Section } from "../../ui/page";
import { weekInWords } from "./hours";
import { Offerings } from "./offerings";

const Branches = graphql(`
  query ReaderBranches($after: String) {
    branches(first: 100, after: $after) { pageInfo { ...More } nodes { id name address openingHours { weekday opens closes } } }
  }
`);

export default function Services(): ReactNode {
  const branches = useAll(Branches, {}, (data) => data.branches);
  return (
    <Page title="Services" lead="A library is more than its shelves, and all of this can be done from home.">
      <Offerings />
      <div className="columns">
        {branches.map(({ id, name, address, openingHours }) => (
          <Section
            key={id}
            title={name}
            actions={
              <Link href={addressOf("/events", { branch: id })}>
                Calendar <span className="unseen">of {name}</span>
              </Link>
            }
          >
            <Facts
              facts={[
                ["Address", address && <span className="as-typed">{address}</span>],
                ["Open", weekInWords(openingHours ?? [])],
              ]}
            />
          </Section>
        ))}
      </div>
    </Page>
  );
}
