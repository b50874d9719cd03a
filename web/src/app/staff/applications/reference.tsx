// Finds the application or the answer whose reference a guest was told to quote.

import type { ReactNode } from "react";

import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { Text } from "../../forms/fields";
import { accepted, Form } from "../../forms/form";
import { go, useAddress } from "../../shell/navigation";
import { Apart, Empty } from "../../ui/page";
import { OneAnswer } from "./answers";
import { OneApplication } from "./cards";

const Referred = graphql(`query Referred($id: ID!) { cardApplication(id: $id) { id } formAnswer(id: $id) { id } }`);

/** A reference that was read out may come with capitals, or a space for its hyphen. */
const idOf = (typed: string): string =>
  typed
    .trim()
    .toLowerCase()
    .replace(/[\s-]*(\d+)$/, "-$1");

export function ByReference(): ReactNode {
  const address = useAddress();
  const reference = address.params.get("reference");
  return (
    <div className="stack">
      <Form
        look="inline"
        label="Find it"
        initial={{ reference }}
        submit={accepted}
        onDone={(_, values) => go(address.with(values))}
      >
        <Text name="reference" label="Reference" required />
      </Form>
      <Apart key={reference}>{reference && <Found id={idOf(reference)} />}</Apart>
    </div>
  );
}

function Found({ id }: { id: string }): ReactNode {
  const { cardApplication, formAnswer } = useData(Referred, { id });
  if (cardApplication) return <OneApplication id={id} />;
  if (formAnswer) return <OneAnswer id={id} />;
  return <Empty>No application or answer has this reference.</Empty>;
}
