import type { ReactNode } from "react";

import type { RepeatFrequency, RepeatInput } from "../generated/graphql";
import { Day } from "./amounts";
import { Repeat, Row, Whole } from "./fields";
import { useField } from "./form";
import { Select } from "./menus";

/** The values of `Repeating`. */
export interface Repetition {
  repeat: RepeatFrequency | null;
  interval: number | null;
  count: number | null;
  until: string | null;
  except: (string | null)[];
}

export const ONCE: Repetition = { repeat: null, interval: 1, count: null, until: null, except: [] };

export function repeatOf({ repeat, interval, count, until, except }: Repetition): RepeatInput | null {
  return repeat && { frequency: repeat, interval, count, until, except: except.filter((day) => day !== null) };
}

const FREQUENCIES: { id: RepeatFrequency; label: string; units: string }[] = [
  { id: "DAILY", label: "Daily", units: "Days" },
  { id: "WEEKLY", label: "Weekly", units: "Weeks" },
  { id: "MONTHLY", label: "Monthly, on the same date", units: "Months" },
  { id: "MONTHLY_BY_WEEKDAY", label: "Monthly, on the same weekday", units: "Months" },
  { id: "YEARLY", label: "Yearly", units: "Years" },
];

/** Whether and how something repeats. */
export function Repeating(): ReactNode {
  const chosen = useField("repeat").value;
  const frequency = FREQUENCIES.find(({ id }) => id === chosen);
  const [count, until] = [useField("count").value, useField("until").value];
  return (
    <>
      <Select name="repeat" label="Repeat" blank="Only once" options={FREQUENCIES} />
      {frequency && (
        <>
          <Row>
            <Whole name="interval" label={`${frequency.units} apart`} min={1} required />
            {!until && <Whole name="count" label="How many times" min={1} />}
            {!count && <Day name="until" label={until ? "Until" : "Or until"} />}
          </Row>
          <Repeat name="except" label="Days to leave out" noun="day" blank={null}>
            {(path) => <Day name={path} label="Leave out" />}
          </Repeat>
        </>
      )}
    </>
  );
}
