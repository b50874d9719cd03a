// Every change to the catalog can be tried first, and undone afterwards.

import { type ReactNode, useState } from "react";

import { mutate, type Payload, request } from "../../api/client";
import { graphql, type Operation } from "../../api/graphql";
import { Action, Opener } from "../../forms/action";
import { Form, refused } from "../../forms/form";
import type { EffectsFragment } from "../../generated/graphql";
import { Apart } from "../../ui/page";
import { toast } from "../../ui/toasts";
import { affectedBy, copiesLeftBehind } from "./affected";
import { EffectPreview } from "./effects";

graphql(`fragment Made on Change { id summary }`);
const UndoChange = graphql(`
  mutation Undo($changeId: ID!) { changeUndo(input: { changeId: $changeId }) { change { ...Made } errors { ...Refusal } } }
`);
const TryUndo = graphql(`
  mutation TryUndo($changeId: ID!) { changeUndo(input: { changeId: $changeId, dryRun: true }) { effects { ...Effects } errors { ...Refusal } } }
`);

export interface Changed extends Payload {
  change?: { id: string; summary: string } | null;
}

export function Undo({ id, shortcut, onDone }: { id: string; shortcut?: string; onDone?: () => void }): ReactNode {
  const [isWarned, setWarned] = useState(false);
  const undo = (): Promise<Payload> => mutate(UndoChange, { changeId: id });
  const done = onDone ?? "Undone.";

  async function undoUnlessHarmful(): Promise<Payload> {
    const { effects } = (await request(TryUndo, { changeId: id })).changeUndo;
    const deletions = { ...effects, entities: effects.entities.filter(({ fate }) => fate === "DELETED") };
    const warning = copiesLeftBehind(deletions, await affectedBy(deletions));
    setWarned(Boolean(warning));
    return warning ? refused("changeId", warning) : undo();
  }

  const anyway = isWarned && (
    <Action run={undo} done={done}>
      Undo anyway
    </Action>
  );
  return (
    <Action run={undoUnlessHarmful} shortcut={shortcut} done={done} recourse={() => anyway}>
      Undo
    </Action>
  );
}

export function announce({ change }: Changed): void {
  toast(change?.summary ?? "Nothing needed changing.", change && <Undo id={change.id} />);
}

export type Attempt = (dryRun: boolean) => Promise<Changed & { effects: EffectsFragment }>;

/** A mutation with its input, to be tried or made. */
export function attempt<Result extends Record<keyof Result, Awaited<ReturnType<Attempt>>>, Input>(
  operation: Operation<Result, { input: Input }>,
  input: NoInfer<Input>,
): Attempt {
  return async (dryRun) =>
    dryRun
      ? (Object.values(await request(operation, { input: { ...input, dryRun } }))[0] as Result[keyof Result])
      : mutate(operation, { input });
}

interface PreviewedProps<Values> {
  label: string;
  about: string;
  initial: Values;
  change: (values: Values) => Attempt;
  children?: ReactNode;
}

/** A card for a change whose effects are shown before it is made. */
export function Previewed<Values extends object>(props: PreviewedProps<Values>): ReactNode {
  return (
    <div className="card">
      <p>{props.about}</p>
      <div>
        <Opener label={props.label} isWide>
          {(close) => <Preview {...props} close={close} />}
        </Opener>
      </div>
    </div>
  );
}

export function Preview<Values extends object>(
  props: Omit<PreviewedProps<Values>, "label"> & { close: () => void },
): ReactNode {
  const { about, initial, change, close, children } = props;
  const [preview, setPreview] = useState<{ effects: EffectsFragment; values: Values }>();
  return (
    <>
      <div hidden={Boolean(preview)}>
        <Form
          initial={initial}
          label="Preview"
          isKept
          submit={(values) => change(values)(true)}
          onDone={({ effects }, values) => setPreview({ effects, values })}
        >
          <p>{about}</p>
          {children}
        </Form>
      </div>
      {preview && (
        <div className="stack">
          <h3 tabIndex={-1} ref={focus}>
            This is what would happen
          </h3>
          <Apart>
            <EffectPreview effects={preview.effects} />
            <div className="actions">
              <Action
                look="primary"
                run={() => change(preview.values)(false)}
                done={(payload) => {
                  close();
                  announce(payload);
                }}
              >
                Make this change
              </Action>
              <button onClick={() => setPreview(undefined)}>Go back</button>
            </div>
          </Apart>
        </div>
      )}
    </>
  );
}

const focus = (element: HTMLElement | null): void => element?.focus();
