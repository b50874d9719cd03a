import type { ReactNode } from "react";

import { Opener } from "../../forms/action";
import { Day } from "../../forms/amounts";
import { Row, Text } from "../../forms/fields";
import { accepted, Form } from "../../forms/form";
import { day } from "../../ui/words";

/** With no day none is given, and with no time it is the end of the day. */
export interface GivenDay {
  day: string;
  time: string;
}

export const NO_DAY: GivenDay = { day: "", time: "" };

interface DayChoiceProps {
  value: GivenDay;
  onChange: (value: GivenDay) => void;
  /** The labels of the button that asks, of the day's field, of the choice once it is made, and of its undoing. */
  words: { opener: string; field: string; chosen: string; clear: string };
}

/** A date for the next scans. It is asked in a dialog, since a scanner would type into a field that had the focus. */
export function DayChoice({ value, onChange, words }: DayChoiceProps): ReactNode {
  return (
    <div className="toolbar actions">
      <Opener label={words.opener}>
        {(close) => (
          <Form
            label="Use this date"
            initial={value}
            submit={accepted}
            onDone={(_, values) => {
              onChange(values);
              close();
            }}
          >
            <Row>
              <Day name="day" label={words.field} required />
              <Text name="time" type="time" label="At" hint="Blank for the end of the day." />
            </Row>
          </Form>
        )}
      </Opener>
      {value.day && (
        <>
          <span className="status warn">
            {words.chosen} {day(value.day)} {value.time}
          </span>
          <button className="small" onClick={() => onChange(NO_DAY)}>
            {words.clear}
          </button>
        </>
      )}
    </div>
  );
}
