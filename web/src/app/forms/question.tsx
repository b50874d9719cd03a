import { type ReactNode, useState } from "react";

import type { Payload } from "../api/client";
import { refused } from "./form";

export interface Question {
  /** A refusal beside a field, unless the user has agreed to this very message. */
  ask: (field: string, message: string) => Payload | undefined;
  /** The box to tick, once something has been asked. */
  box: ReactNode;
  forget: () => void;
}

/** For what a form allows, but is usually a mistake. The label is that of the box. */
export function useQuestion(label: string): Question {
  const [asked, setAsked] = useState<string>();
  const [isAgreed, setAgreed] = useState(false);
  return {
    ask(field, message) {
      if (isAgreed && message === asked) return undefined;
      setAsked(message);
      setAgreed(false);
      return refused(field, message);
    },
    box: asked && (
      <div className="field check">
        <label>
          <input type="checkbox" checked={isAgreed} onChange={({ target }) => setAgreed(target.checked)} />
          {label}
        </label>
      </div>
    ),
    forget: () => setAsked(undefined),
  };
}
