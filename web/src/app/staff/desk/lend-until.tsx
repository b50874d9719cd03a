import { type ReactNode, useState } from "react";

import { Opener } from "../../forms/action";
import { Day } from "../../forms/amounts";
import { Row, Text } from "../../forms/fields";
import { accepted, Form } from "../../forms/form";
import { day } from "../../ui/words";

/** With no day the rules decide, and with no time the loan is due at the end of the day. */
export interface GivenDue {
  day: string;
  time: string;
}

const BY_THE_RULES: GivenDue = { day: "", time: "" };

/** The date is asked in a dialog, since a scanner would type into a field that still had the focus. */
export function LendUntil({ onChange }: { onChange: (due: GivenDue) => void }): ReactNode {
  const [due, setDue] = useState(BY_THE_RULES);
  function choose(due: GivenDue): void {
    setDue(due);
    onChange(due);
  }
  return (
    <div className="toolbar actions">
      <Opener label="Lend until another day">
        {(close) => (
          <Form
            label="Use this date"
            initial={due}
            submit={accepted}
            onDone={(_, values) => {
              choose(values);
              close();
            }}
          >
            <Row>
              <Day name="day" label="Due on" required />
              <Text name="time" type="time" label="At" hint="Blank for the end of the day." />
            </Row>
          </Form>
        )}
      </Opener>
      {due.day && (
        <>
          <span className="status warn">
            The next copies are due {day(due.day)} {due.time}
          </span>
          <button className="small" onClick={() => choose(BY_THE_RULES)}>
            Go by the rules
          </button>
        </>
      )}
    </div>
  );
}
