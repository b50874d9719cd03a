import { type ReactNode, useEffect, useRef } from "react";

/** Takes the place of a form that was accepted, and the focus that its button had. */
export function Outcome({ says, children }: { says: string; children?: ReactNode }): ReactNode {
  const element = useRef<HTMLParagraphElement>(null);
  useEffect(() => element.current?.focus(), []);
  return (
    <div className="stack">
      <p className="notice good outcome" role="status" tabIndex={-1} ref={element}>
        {says}
      </p>
      {children}
    </div>
  );
}
