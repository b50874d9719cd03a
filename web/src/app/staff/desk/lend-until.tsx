import { type ReactNode, useState } from "react";

import { DayChoice, type GivenDay, NO_DAY } from "./given-day";

const WORDS = {
  opener: "Lend until another day",
  field: "Due on",
  chosen: "The next copies are due",
  clear: "Go by the rules",
};

export function LendUntil({ onChange }: { onChange: (due: GivenDay) => void }): ReactNode {
  const [due, setDue] = useState(NO_DAY);
  function choose(due: GivenDay): void {
    setDue(due);
    onChange(due);
  }
  return <DayChoice value={due} onChange={choose} words={WORDS} />;
}
