import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useRole } from "../../api/session";
import { Row, Text, Whole } from "../../forms/fields";
import { Form } from "../../forms/form";
import { Page } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { orNull } from "../kit/values";

const Settings = graphql(`query LibrarySettings { library { name currency adultAge weedingYears coverUrlPattern } }`);
const Update = graphql(
  `mutation LibraryUpdate($input: LibraryUpdateInput!) { libraryUpdate(input: $input) { errors { ...Refusal } } }`,
);

export default function Library(): ReactNode {
  const isAdmin = useRole("ADMIN");
  return (
    <Page title="The library">
      <Form
        draft="library"
        isShared
        label="Save"
        initial={useData(Settings, {}).library}
        submit={(values) =>
          mutate(Update, {
            input: { ...values, currency: orNull(values.currency), coverUrlPattern: orNull(values.coverUrlPattern) },
          })
        }
        onDone={() => toast("Saved.")}
      >
        <Text name="name" label="Name" hint="It heads every page and slip, and signs mail." required />
        <Row>
          <Text name="currency" label="Currency" hint="Three letters, such as EUR." />
          <Whole name="adultAge" label="Age of an adult" hint="A younger patron needs a guardian." required />
          <Whole name="weedingYears" label="Idle years before weeding" required />
        </Row>
        {isAdmin && (
          <Text
            name="coverUrlPattern"
            label="Address of covers"
            hint="Such as https://covers.example.org/{isbn}.jpg, for editions with no cover of their own. That site will see which titles readers look at."
          />
        )}
      </Form>
    </Page>
  );
}
