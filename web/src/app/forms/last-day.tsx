import type { ReactNode } from "react";

import { today } from "../ui/clock";
import { Day } from "./amounts";
import type { FieldProps } from "./fields";
import { useField } from "./form";

/** A day on which something ends. One that has passed is allowed, but `ifPast` first says what follows from it. */
export function LastDay({ ifPast, ...field }: FieldProps & { ifPast: string }): ReactNode {
  const { value } = useField<string | null | undefined>(field.name);
  return (
    <div>
      <Day {...field} />
      {value && value < today() && (
        <p className="notice warn" role="status">
          That day has passed. {ifPast}
        </p>
      )}
    </div>
  );
}
