import { type ReactNode, useState } from "react";

import { messageOf, type Payload } from "../api/client";
import { Dialog } from "../ui/dialog";
import { toast } from "../ui/toasts";
import { Form } from "./form";

interface ActionProps<Result> {
  run: () => Promise<Result>;
  /** What to say, or to do, once it has been accepted. */
  done?: string | ((payload: Result) => void);
  /** A question to ask first. */
  confirm?: string;
  look?: string;
  /** The key that presses it, on a page that listens for keys. */
  shortcut?: string;
  children: string;
}

/** A button that runs a mutation, with any refusal beside it. */
export function Action<Result extends Payload>(props: ActionProps<Result>): ReactNode {
  const { run, done, confirm, look = "small", shortcut, children } = props;
  const [problem, setProblem] = useState<string>();
  const [state, setState] = useState<"idle" | "asking" | "busy">("idle");

  function finish(payload: Result): void {
    setState("idle");
    if (typeof done === "string") toast(done);
    else done?.(payload);
  }

  async function press(): Promise<void> {
    setState("busy");
    try {
      const payload = await run();
      setProblem(payload.errors.map(({ message }) => message).join(" "));
      if (!payload.errors.length) finish(payload);
    } catch (error) {
      setProblem(messageOf(error));
    }
    setState("idle");
  }

  return (
    <>
      <button
        type="button"
        className={look}
        aria-busy={state === "busy"}
        aria-keyshortcuts={shortcut}
        onClick={() => (confirm ? setState("asking") : state === "idle" && void press())}
      >
        {children}
        {shortcut && <kbd aria-hidden="true">{shortcut}</kbd>}
      </button>
      {problem && (
        <span className="problem" role="alert">
          {problem}
        </span>
      )}
      {state === "asking" && (
        <Dialog title={children} closeLabel="Go back" onClose={() => setState("idle")}>
          <Form initial={{}} label={children} look="danger" submit={run} onDone={finish}>
            <p>{confirm}</p>
          </Form>
        </Dialog>
      )}
    </>
  );
}

interface OpenerProps {
  label: string;
  title?: string;
  look?: string;
  isWide?: boolean;
  children: (close: () => void) => ReactNode;
}

/** A button that opens a dialog. */
export function Opener({ label, title = label, look = "small", isWide, children }: OpenerProps): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  return (
    <>
      <button type="button" className={look} aria-haspopup="dialog" onClick={() => setOpen(true)}>
        {label}
      </button>
      {isOpen && (
        <Dialog title={title} isWide={isWide} onClose={close}>
          {children(close)}
        </Dialog>
      )}
    </>
  );
}
