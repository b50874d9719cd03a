// A form holds only what was changed, over its initial values. So fresh data can arrive under it, an update can send
// only the changed fields, and a draft is small.

import { createContext, type ReactNode, use, useEffect, useId, useLayoutEffect, useRef, useState } from "react";

import { Failure, messageOf, type Payload, refresh } from "../api/client";
import { recall, remember } from "../stored";
import { toast } from "../ui/toasts";
import { Clash } from "./clash";
import { isSame, merge } from "./merging";
import { useScanning } from "./scanning";

interface Problem {
  /** The field that it is shown beside, or none for the whole form. */
  name?: string;
  message: string;
}

interface FormState {
  values: object;
  problems: Problem[];
  names: Set<string>;
  set: (name: string, value: unknown) => void;
}

const Context = createContext<FormState | undefined>(undefined);

type Tree = Record<string, unknown>;

const valueAt = (tree: unknown, path: string[]): unknown =>
  path.reduce((value, key) => (value as Tree | null | undefined)?.[key], tree);

function withValue(tree: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value;
  const changed = withValue(valueAt(tree, [key]), rest, value);
  return Array.isArray(tree) ? tree.with(Number(key), changed) : { ...(tree as Tree), [key]: changed };
}

/** The field whose name is the longest start of the refusal's path. A picker may be named without its `Id`. */
function fieldAt(path: string[], names: Set<string>): string | undefined {
  const parts = path[0] === "input" ? path.slice(1) : path;
  const starts = parts.map((_, cut) => parts.slice(0, parts.length - cut).join("."));
  return starts.flatMap((name) => [name, name.replace(/Id(s?)$/, "$1")]).find((name) => names.has(name));
}

const withoutSecrets = (edits: object): Tree =>
  Object.fromEntries(Object.entries(edits).filter(([name]) => !/password/i.test(name)));

export interface FormProps<Values, Result> {
  /** What is typed is kept under this name until it is saved, through a reload too. */
  draft?: string;
  initial: Values;
  label: string;
  submit: (values: Values, edits: Partial<Values>) => Promise<Result>;
  onDone?: (payload: Result, values: Values) => void;
  /** What was typed stays after it has been accepted. */
  isKept?: boolean;
  /** It edits a stored record. What a colleague saves meanwhile is merged with what was typed. */
  isShared?: boolean;
  look?: "inline" | "danger";
  children?: ReactNode | ((values: Values) => ReactNode);
}

export function Form<Values extends object, Result extends Payload>(props: FormProps<Values, Result>): ReactNode {
  return <OpenForm key={props.draft} {...props} />;
}

function OpenForm<Values extends object, Result extends Payload>(props: FormProps<Values, Result>): ReactNode {
  const { draft, initial, label, look, children } = props;
  const [restored, setRestored] = useState(() =>
    draft ? recall<Tree>("sessionStorage", `draft:${draft}`) : undefined,
  );
  const [typed, setTyped] = useState<Tree>(restored ?? {});
  // What each changed field held when it was changed.
  const [bases, setBases] = useState<Tree>(
    () => (restored && recall<Tree>("sessionStorage", `draft:${draft}:bases`)) ?? {},
  );
  const [problems, setProblems] = useState<Problem[]>([]);
  const [isBusy, setBusy] = useState(false);
  const [isRereading, setRereading] = useState(false);
  const latestSend = useRef<() => Promise<void>>(undefined);
  const isUnanswered = useRef(false);
  const [names] = useState(() => new Set<string>());
  const element = useRef<HTMLFormElement>(null);
  const scanning = useScanning(look === "inline");

  const stored = initial as Tree;
  // While it is being saved, the fresh data is the user's own edit.
  const overtaken = Object.keys(props.isShared && !isBusy ? typed : {})
    .filter((name) => name in bases && !isSame(bases[name], stored[name]))
    .map((name) => ({ name, ...merge(bases[name], typed[name], stored[name]) }));
  const clashes = overtaken.filter(({ clashes }) => clashes);
  const edits: Tree = { ...typed, ...Object.fromEntries(overtaken.map(({ name, value }) => [name, value])) };
  const values: Values = { ...initial, ...edits };

  useEffect(() => {
    if (!draft) return;
    const kept = withoutSecrets(typed);
    const isEmpty = !Object.keys(kept).length;
    remember("sessionStorage", `draft:${draft}`, isEmpty ? undefined : kept);
    remember("sessionStorage", `draft:${draft}:bases`, isEmpty ? undefined : withoutSecrets(bases));
  }, [draft, typed, bases]);

  useEffect(() => {
    const refused = problems.length ? element.current?.querySelector<HTMLElement>("[aria-invalid=true]") : undefined;
    refused?.closest("details")?.setAttribute("open", "");
    refused?.focus();
  }, [problems]);

  function clear(): void {
    // The form may be gone by now, and then no effect would do this.
    if (draft) [draft, `${draft}:bases`].forEach((key) => remember("sessionStorage", `draft:${key}`));
    setTyped({});
    setBases({});
    setRestored(undefined);
  }

  async function send(): Promise<void> {
    if (clashes.length) {
      setProblems([{ message: "A colleague changed the same thing. Choose whose edit to keep." }]);
      return;
    }
    setBusy(true);
    try {
      const payload = await props.submit(values, edits as Partial<Values>);
      isUnanswered.current = false;
      // A colleague has deleted the record, and its form has gone with it.
      if (!element.current && payload.errors[0]) toast(`Not saved. ${payload.errors[0].message}`);
      setProblems(payload.errors.map(({ field, message }) => ({ name: fieldAt(field ?? [], names), message })));
      if (payload.errors.length) return;
      if (!props.isKept) clear();
      props.onDone?.(payload, values);
    } catch (error) {
      isUnanswered.current = error instanceof Failure && error.code === "UNREACHABLE";
      setProblems([{ message: messageOf(error) }]);
    } finally {
      setBusy(false);
    }
  }

  useLayoutEffect(() => {
    latestSend.current = send;
  });

  /** Finds what a colleague has saved since the form was opened, which not every record has a version to tell. */
  async function rereadAndSend(): Promise<void> {
    setRereading(true);
    // A save that got no answer is repeated as it was, since the fresh data may be that very save.
    if (!isUnanswered.current) await refresh();
    await latestSend.current?.();
    setRereading(false);
  }

  function set(name: string, value: unknown): void {
    const [top = "", ...rest] = name.split(".");
    const merged = overtaken.find(({ name }) => name === top);
    setTyped((now) => {
      const whole = merged && now[top] === typed[top] ? merged.value : { ...stored, ...now }[top];
      return { ...now, [top]: withValue(whole, rest, value) };
    });
    setBases((now) => (top in now && !merged ? now : { ...now, [top]: stored[top] ?? null }));
  }

  function withdraw(name: string): void {
    const without = (tree: Tree): Tree => Object.fromEntries(Object.entries(tree).filter(([other]) => other !== name));
    setTyped(without);
    setBases(without);
  }

  const general = problems.filter(({ name }) => !name);
  return (
    <form
      ref={element}
      className={`form ${look ?? ""}`}
      {...scanning}
      onInvalidCapture={({ target }) => (target as Element).closest("details")?.setAttribute("open", "")}
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        if (!isBusy && !isRereading) void (props.isShared ? rereadAndSend() : send());
      }}
    >
      {restored && (
        <div className="notice">
          <p>What you typed earlier has not been saved yet.</p>
          <button type="button" onClick={clear}>
            Discard it
          </button>
        </div>
      )}
      <Context value={{ values, problems, names, set }}>
        {typeof children === "function" ? children(values) : children}
      </Context>
      {overtaken.length > clashes.length && (
        <p className="notice" role="status">
          A colleague has saved changes since you began. The form now has both theirs and yours.
        </p>
      )}
      {clashes.map(({ name, value }) => (
        <Clash
          key={name}
          name={name}
          mine={value}
          theirs={stored[name]}
          onKeep={() => set(name, value)}
          onYield={() => withdraw(name)}
        />
      ))}
      {general.length > 0 && (
        <div className="notice bad" role="alert">
          {general.map(({ message }) => (
            <p key={message}>{message}</p>
          ))}
        </div>
      )}
      <div className="submit">
        <button className={look === "inline" ? undefined : (look ?? "primary")} aria-busy={isBusy || isRereading}>
          {label}
        </button>
      </div>
    </form>
  );
}

export interface Field<Value> {
  id: string;
  value: Value;
  set: (value: Value) => void;
  problem?: string;
}

/** The name is a path into the form's values, such as `titles.0.main`. */
export function useField<Value>(name: string): Field<Value> {
  const form = use(Context);
  if (!form) throw new Error(`The field ${name} is outside a form.`);
  const { names } = form;
  useEffect(() => {
    names.add(name);
    return () => void names.delete(name);
  }, [names, name]);
  // Beside its field, a message need not name it.
  const messages = form.problems
    .filter((problem) => problem.name === name)
    .map(({ message }) => message.replace(/^“[\w ]+” (must|can|would) /, "It $1 "));
  return {
    id: useId(),
    value: valueAt(form.values, name.split(".")) as Value,
    set: (value) => form.set(name, value),
    problem: messages.join(" ") || undefined,
  };
}

/** For a form that only leads somewhere. */
export const accepted = (): Promise<Payload> => Promise.resolve({ errors: [] });

export const refused = (field: string, message: string): Payload => ({
  errors: [{ code: "INVALID", field: [field], message }],
});

/** A text that was left empty is one that was not given. */
export const withoutBlanks = <Values extends object>(values: Values): Values =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== "")) as Values;
