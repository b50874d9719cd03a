import { type ReactNode, useId, useRef, useState } from "react";

import { mutate, type Payload, refresh, request } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useAside, useData } from "../../api/hooks";
import { Action } from "../../forms/action";
import { refused } from "../../forms/form";
import type { EditedMarcFragment, EffectsFragment, MarcConflictPartsFragment } from "../../generated/graphql";
import { recall, remember } from "../../stored";
import { Dialog } from "../../ui/dialog";
import { Empty, Section } from "../../ui/page";
import { useSettled } from "../../ui/settled";
import { announce, type Changed } from "./changes";
import { EffectList } from "./effects";
import { goToLine, LineChanges, MarcText } from "./marc-text";

graphql(`fragment MarcConflictParts on MarcConflict { tag otherLine }`);
graphql(`
  fragment EditedMarc on MarcRecord {
    id source controlNumber version text importedText overriddenFields conflicts { ...MarcConflictParts }
  }
`);
const Records = graphql(`query MarcRecords($id: ID!) { marcRecords(entityId: $id) { ...EditedMarc } }`);
const Check = graphql(`
  query MarcCheck($id: ID!, $text: String!) {
    marcRecords(entityId: $id) { id check(text: $text) { text errors { line message } warnings { line message } } }
  }
`);
const Rebase = graphql(`
  query MarcRebase($id: ID!, $base: String!, $text: String!) {
    marcRecords(entityId: $id) { id version text rebase(base: $base, text: $text) { text conflicts { ...MarcConflictParts } } }
  }
`);
const Update = graphql(`
  mutation MarcUpdate($input: MarcRecordUpdateInput!) {
    marcRecordUpdate(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);

/** What has been typed, with the version of the record that it started from. */
interface Draft {
  version: string;
  base: string;
  text: string;
}

/** The MARC records of an edition, or the authority records of a heading. `empty` says why there may be none. */
export function MarcEditors({ entityId, empty }: { entityId: string; empty: string }): ReactNode {
  const { marcRecords } = useData(Records, { id: entityId });
  if (!marcRecords.length) return <Empty>{empty}</Empty>;
  return marcRecords.map((record) => <MarcEditor key={record.id} entityId={entityId} record={record} />);
}

function MarcEditor({ entityId, record }: { entityId: string; record: EditedMarcFragment }): ReactNode {
  const draftKey = `draft:marc:${record.id}`;
  const [draft, setDraft] = useState(() => recall<Draft>("sessionStorage", draftKey));
  const [preview, setPreview] = useState<EffectsFragment>();
  const [overruled, setOverruled] = useState<MarcConflictPartsFragment[]>([]);
  const area = useRef<HTMLTextAreaElement>(null);
  const notes = useId();

  const { version, base, text } = draft ?? { version: record.version, base: record.text, text: record.text };
  const own = <Found extends { id: string }>(records: Found[] | undefined): Found | undefined =>
    records?.find(({ id }) => id === record.id);
  const settled = useSettled(text);
  const checked = own(useAside(Check, draft && { id: entityId, text: settled })?.marcRecords)?.check;
  const errors = checked?.errors ?? [];

  function keep(next?: Draft): void {
    const kept = next?.text === next?.base ? undefined : next;
    remember("sessionStorage", draftKey, kept);
    setDraft(kept);
    if (!kept) setOverruled([]);
  }

  async function tryIt(): Promise<Payload & { effects: EffectsFragment }> {
    const { marcRecordUpdate: payload } = await request(Update, {
      input: { id: record.id, version, text, dryRun: true },
    });
    if (payload.errors.some(({ code }) => code === "CONFLICT")) await refresh();
    return payload;
  }

  const save = (): Promise<Changed> => mutate(Update, { input: { id: record.id, version, text } });

  function saved(payload: Changed): void {
    setPreview(undefined);
    keep();
    announce(payload);
  }

  async function rebase(): Promise<Payload> {
    const newer = own((await request(Rebase, { id: entityId, base, text })).marcRecords);
    if (!newer?.rebase) return refused("text", "Mend the errors in your text first.");
    await refresh();
    keep({ version: newer.version, base: newer.text, text: newer.rebase.text });
    setOverruled(newer.rebase.conflicts);
    return { errors: [] };
  }

  const problems = [
    ...errors.map((problem) => ({ ...problem, look: "problem" })),
    ...(checked?.warnings ?? []).map((problem) => ({ ...problem, look: "marc-warning" })),
  ];
  return (
    <Section title={`Record ${record.controlNumber ?? record.id} from ${record.source}`}>
      <div className="stack">
        {version !== record.version && (
          <div className="notice bad" role="alert">
            <div className="stack">
              <p>A colleague or an import has changed this record since you began:</p>
              <LineChanges before={base} after={record.text} />
              <div className="actions">
                <Action run={rebase}>Combine with my changes</Action>
              </div>
            </div>
          </div>
        )}
        <Conflicts conflicts={overruled} lead="You both changed these fields, and your text has your version:" />
        <Conflicts
          conflicts={record.conflicts}
          lead="The source has since changed these fields, and the edits made here stay:"
        />
        {record.overriddenFields.length > 0 && (
          <p className="notice">
            This text does not show what was edited under Description:{" "}
            {record.overriddenFields.map(fieldInWords).join(", ")}. Exports have both kinds of edit.
          </p>
        )}
        <MarcText
          area={area}
          text={text}
          onChange={(text) => keep({ version, base, text })}
          storedLines={new Set(base.split("\n"))}
          errorLines={errors.flatMap(({ line }) => line ?? [])}
          describedBy={notes}
        />
        <div id={notes} className="marc-notes">
          <div aria-live="polite">
            {problems.map(({ line, message, look }, at) => (
              <p key={at} className={look}>
                {line && (
                  <button type="button" className="small" onClick={() => goToLine(area.current, line)}>
                    Line {line}
                  </button>
                )}{" "}
                {message}
              </p>
            ))}
          </div>
          <p className="hint">
            One field on each line. Write \ for a blank indicator, and {"{dollar}"} for a dollar sign.
          </p>
        </div>
        {/* A refusal is about one text, so the buttons start afresh with each. */}
        <div className="actions" key={`${version} ${text}`}>
          <Action look="primary" run={save} done={saved}>
            Save
          </Action>
          <Action look="" run={tryIt} done={({ effects }) => setPreview(effects)}>
            Preview
          </Action>
          {draft && <button onClick={() => keep()}>Discard my changes</button>}
          {!draft && record.text !== record.importedText && (
            <button onClick={() => keep({ version, base, text: record.importedText })}>
              Start from the imported record
            </button>
          )}
        </div>
      </div>
      {preview && (
        <Dialog title="This is what would happen" closeLabel="Go back" isWide onClose={() => setPreview(undefined)}>
          <div className="stack">
            <LineChanges before={base} after={checked?.text ?? text} />
            <EffectList effects={preview} />
            <div className="actions">
              <Action look="primary" run={save} done={saved}>
                Make this change
              </Action>
            </div>
          </div>
        </Dialog>
      )}
    </Section>
  );
}

const fieldInWords = (name: string): string => (name === "provisions" ? "publication" : name.replaceAll("_", " "));

function Conflicts({ conflicts, lead }: { conflicts: MarcConflictPartsFragment[]; lead: string }): ReactNode {
  if (!conflicts.length) return null;
  return (
    <div className="notice" role="status">
      <div className="stack">
        <p>{lead}</p>
        <ul className="marc-changes">
          {conflicts.map(({ tag, otherLine }, at) => (
            <li key={at}>{otherLine ? `The other version has ${otherLine}` : `The other version removed a ${tag}.`}</li>
          ))}
        </ul>
      </div>
    </div>
  );
}
