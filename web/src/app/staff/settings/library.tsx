import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { useRole } from "../../api/session";
import { Paragraphs, Row, Text, Whole } from "../../forms/fields";
import { Form } from "../../forms/form";
import { Page } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { linesOf, orNull } from "../kit/values";

const Settings = graphql(
  `query LibrarySettings { library { version name currency adultAge weedingYears coverUrlPattern coverHosts } }`,
);
const Update = graphql(
  `mutation LibraryUpdate($input: LibraryUpdateInput!) { libraryUpdate(input: $input) { errors { ...Refusal } } }`,
);

export default function Library(): ReactNode {
  const isAdmin = useRole("ADMIN");
  const { library } = useData(Settings, {});
  return (
    <Page title="The library">
      <Form
        draft="library"
        isShared
        label="Save"
        initial={{ ...library, coverHosts: library.coverHosts.join("\n") }}
        submit={(values) =>
          mutate(Update, {
            input: {
              ...values,
              currency: orNull(values.currency),
              coverUrlPattern: orNull(values.coverUrlPattern),
              coverHosts: linesOf(values.coverHosts),
            },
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
          <>
            <Text
              name="coverUrlPattern"
              label="Address of covers"
              hint="Such as https://covers.example.org/{isbn}.jpg, for editions with no cover of their own. That site will see which titles readers look at."
            />
            <Paragraphs
              name="coverHosts"
              label="Hosts of covers"
              hint="One on a line, such as covers.example.org or *.example.org. A cover that a record links to is shown only from these. They too will see which titles readers look at. A change applies once a page is reloaded."
            />
          </>
        )}
      </Form>
    </Page>
  );
}
