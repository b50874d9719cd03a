import { type ReactNode, useState } from "react";

import { messageOf, type Payload } from "../api/client";
import type { UserErrorCode } from "../generated/graphql";
import { Dialog } from "../ui/dialog";
import { toast } from "../ui/toasts";
import { Form, type FormProps } from "./form";

interface ActionProps<Result> {
  run: () => Promise<Result>;
  /** What to say, or to do, once it has been accepted. */
  done?: string | ((payload: Result) => void);
  /** A question to ask first. */
  confirm?: string;
  look?: string;
  /** The key that presses it, on a page that listens for keys. */
  shortcut?: string;
  /** What else to offer after a refusal, given its codes. */
  recourse?: (codes: UserErrorCode[]) => ReactNode;
  children: string;
}

/** A button that runs a mutation, with any refusal beside it. */
export function Action<Result extends Payload>(props: ActionProps<Result>): ReactNode {
  const { run, done, confirm, look = "small", shortcut, recourse, children } = props;
  const [codes, setCodes] = useState<UserErrorCode[]>([]);
  const [problem, setProblem] = useState<string>();
  const [state, setState] = useState<"idle" | "asking" | "busy">("idle");

  function finish(payload: Result): void {
    setState("idle");
    tell(done, payload);
  }

  async function press(): Promise<void> {
    setState("busy");
    try {
      const payload = await run();
      setProblem(payload.errors.map(({ message }) => message).join(" "));
      setCodes(payload.errors.map(({ code }) => code));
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
        onClick={({ detail }) => {
          // By the second click of a double click, another row's button may be under the pointer.
          if (detail > 1 || state !== "idle") return;
          if (confirm) setState("asking");
          else void press();
        }}
      >
        {children}
        {shortcut && <kbd aria-hidden="true">{shortcut}</kbd>}
      </button>
      {problem && (
        <span className="problem" role="alert">
          {problem}
        </span>
      )}
      {codes.length > 0 && recourse?.(codes)}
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

interface AskProps<Values, Result> extends Omit<FormProps<Values, Result>, "look" | "onDone"> {
  /** The label of the button that opens it, and of the dialog unless that has a title. */
  opener: string;
  title?: string;
  look?: string;
  isWide?: boolean;
  done?: string | ((payload: Result) => void);
}

/** A button that opens a form, which closes when it has been accepted. */
export function Ask<Values extends object, Result extends Payload>(props: AskProps<Values, Result>): ReactNode {
  const { opener, title, look, isWide, done, ...form } = props;
  return (
    <Opener label={opener} title={title} look={look} isWide={isWide}>
      {(close) => (
        <Form
          {...form}
          onDone={(payload) => {
            close();
            tell(done, payload);
          }}
        />
      )}
    </Opener>
  );
}

function tell<Result>(done: string | ((payload: Result) => void) | undefined, payload: Result): void {
  if (typeof done === "string") toast(done);
  else done?.(payload);
}
