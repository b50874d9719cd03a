import type { ReactNode } from "react";

import { go, useAddress } from "../shell/navigation";
import { Text } from "./fields";
import { accepted, Form } from "./form";

/** One field whose text is a parameter of the address. */
export function JumpTo({ name, ...field }: { name: string; label: string; autoFocus?: boolean }): ReactNode {
  const address = useAddress();
  return (
    <Form
      look="inline"
      label="Go"
      initial={{ text: address.params.get(name) ?? "" }}
      submit={accepted}
      onDone={(_, { text }) => go(address.with({ [name]: text.trim() }))}
    >
      <Text name="text" {...field} />
    </Form>
  );
}
