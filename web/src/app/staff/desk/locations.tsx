import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { usePages } from "../../api/hooks";
import type { Option } from "../../forms/fields";
import { accepted, Form } from "../../forms/form";
import { LookUp } from "../../forms/menus";
import { go, useAddress } from "../../shell/navigation";
import { Table } from "../../ui/lists";
import { Page, Section } from "../../ui/page";
import { heading } from "../../ui/words";
import { subjects } from "../kit/finders";

const Where = graphql(`
  query Locations($id: ID!, $after: String) {
    subject(id: $id) {
      label
      locations(includeNarrower: true, after: $after) {
        totalCount pageInfo { ...More } nodes { copies available branch { name } floor { name } room { name } shelf { name } }
      }
    }
  }
`);

export default function Locations(): ReactNode {
  const address = useAddress();
  const id = address.params.get("subject");
  return (
    <Page
      title="Where a subject stands"
      lead="The floors and shelves that hold copies on a subject, or on any below it."
    >
      <Form
        look="inline"
        label="Show"
        initial={{ subject: null as Option | null }}
        submit={accepted}
        onDone={(_, { subject }) => go(address.with({ subject: subject?.id }))}
      >
        <div className="wide-field">
          <LookUp name="subject" label="Subject" finder={subjects} required />
        </div>
      </Form>
      {id && <Places id={id} />}
    </Page>
  );
}

function Places({ id }: { id: string }): ReactNode {
  const places = usePages(Where, { id }, (data) => data.subject?.locations);
  return (
    <Section title={heading(places.data.subject?.label ?? "No such subject")}>
      <Table
        label="Places"
        rows={places}
        empty="The library has no copy on it."
        columns={[
          ["Branch", ({ branch }) => branch.name],
          ["Floor", ({ floor }) => floor?.name],
          ["Room", ({ room }) => room?.name],
          ["Shelf", ({ shelf }) => shelf?.name ?? "Unshelved"],
          ["Copies", ({ copies }) => copies, "number"],
          ["On the shelf", ({ available }) => available, "number"],
        ]}
      />
    </Section>
  );
}
