import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { Row, Text, Whole } from "../../forms/fields";
import { Form } from "../../forms/form";
import { Page } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { orNull } from "../kit/values";

const Settings = graphql(`query LibrarySettings { library { name currency adultAge weedingYears } }`);
const Update = graphql(
  `mutation LibraryUpdate($input: LibraryUpdateInput!) { libraryUpdate(input: $input) { errors { ...Refusal } } }`,
);

export default function Library(): ReactNode {
  return (
    <Page title="The library">
      <Form
        draft="library"
        label="Save"
        initial={useData(Settings, {}).library}
        submit={(values) => mutate(Update, { input: { ...values, currency: orNull(values.currency) } })}
        onDone={() => toast("Saved.")}
      >
        <Text name="name" label="Name" hint="It heads every page and slip, and signs mail." required />
        <Row>
          <Text name="currency" label="Currency" hint="Three letters, such as EUR." />
          <Whole name="adultAge" label="Age of an adult" hint="A younger patron needs a guardian." required />
          <Whole name="weedingYears" label="Idle years before weeding" required />
        </Row>
      </Form>
    </Page>
  );
}
