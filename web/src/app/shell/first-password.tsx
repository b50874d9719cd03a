import type { ReactNode } from "react";

import { Page } from "../ui/page";
import { SetPassword } from "./password-reset";

export default function FirstPassword(): ReactNode {
  return (
    <Page
      title="Choose your password"
      kicker="A new card"
      width="narrow"
      lead="The code is in the letter that came with your card. If it is lost or too old, ask the library for another."
    >
      <SetPassword />
    </Page>
  );
}
