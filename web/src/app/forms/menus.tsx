import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useCombobox } from "downshift";
import { type ReactNode, useId, useLayoutEffect, useRef, useState } from "react";

import { useSettled } from "../ui/settled";
import { inWords } from "../ui/words";
import { described, type FieldProps, Labelled, type Option } from "./fields";
import { type Field, useField } from "./form";

/** A longer menu is searched by typing. */
const LONGEST_PLAIN_MENU = 12;
const MOST_SHOWN = 50;
const UNCHOSEN = "Choose one from the list, or clear the box.";

export const optionsOf = (...codes: string[]): Option[] => codes.map((id) => ({ id, label: inWords(id) }));

export const named = (things: { id: string; name: string }[]): Option[] =>
  things.map(({ id, name }) => ({ id, label: name }));

const folded = (text: string): string => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function matching(options: Option[], text: string): Option[] {
  const wanted = folded(text.trim());
  const place = ({ label }: Option): number => folded(label).indexOf(wanted);
  return options.filter((option) => place(option) >= 0).sort((one, other) => place(one) - place(other));
}

interface ChoiceProps extends Omit<FieldProps, "name"> {
  options: Option[];
  /** The label of choosing none, which is null. */
  blank?: string;
  /** It is a plain menu however long, for options that people look through and cannot guess. */
  isPlain?: boolean;
}

/** One of the options, as its id. */
export function Select({ name, ...choice }: ChoiceProps & { name: string }): ReactNode {
  return <Choice field={useField(name)} {...choice} />;
}

/** The same outside a form. */
export function Menu({
  value,
  onChange,
  ...choice
}: ChoiceProps & { value?: string | null; onChange: (id: string | null) => void }): ReactNode {
  return <Choice field={{ id: useId(), value: value ?? null, set: onChange }} {...choice} />;
}

function Choice({
  field,
  options,
  blank,
  isPlain,
  ...labels
}: ChoiceProps & { field: Field<string | null> }): ReactNode {
  const [text, setText] = useState<string>();
  const isListed = !field.value || options.some(({ id }) => id === field.value);
  const all = isListed ? options : [{ id: field.value ?? "", label: field.value ?? "" }, ...options];
  if (!isPlain && options.length > LONGEST_PLAIN_MENU) {
    return (
      <Combobox
        {...labels}
        field={field}
        chosen={all.find(({ id }) => id === field.value) ?? null}
        found={matching(options, text ?? "").slice(0, MOST_SHOWN)}
        isComplete
        placeholder={blank}
        text={text}
        onType={setText}
        onChoose={(option) => field.set(option?.id ?? null)}
      />
    );
  }
  return (
    <Labelled field={field} {...labels}>
      <select
        required={labels.required}
        {...described(field)}
        value={field.value ?? ""}
        onChange={(event) => field.set(event.target.value || null)}
      >
        {(blank ?? !field.value) && <option value="">{blank ?? "Choose…"}</option>}
        {all.map(({ id, label }) => (
          <option key={id} value={id}>
            {label}
          </option>
        ))}
      </select>
    </Labelled>
  );
}

export interface Finder {
  name: string;
  find: (text: string) => Promise<Option[]>;
}

/** Something that the server finds, as an option. With `isOpen`, other text stands as an option with no id. */
export function LookUp({
  name,
  finder,
  isOpen,
  ...labels
}: FieldProps & { finder: Finder; isOpen?: boolean }): ReactNode {
  const field = useField<Option | null>(name);
  const [text, setText] = useState<string>();
  const wanted = useSettled(text?.trim() ?? "");
  const { data, error } = useQuery({
    queryKey: ["look-up", finder.name, wanted],
    queryFn: () => (wanted ? finder.find(wanted) : []),
    placeholderData: keepPreviousData,
  });
  return (
    <Combobox
      {...labels}
      field={{ ...field, problem: field.problem ?? error?.message }}
      chosen={field.value}
      found={text ? (data ?? []) : []}
      isOpen={isOpen}
      placeholder="Type to search"
      text={text}
      onType={(text) => {
        setText(text);
        if (isOpen && text) field.set({ id: "", label: text });
      }}
      onChoose={field.set}
    />
  );
}

interface ComboboxProps extends Omit<FieldProps, "name"> {
  field: Omit<Field<unknown>, "set">;
  chosen: Option | null;
  found: Option[];
  /** What was found is all that fits the text, so a single option is the one that is meant. */
  isComplete?: boolean;
  /** Any text is a value. */
  isOpen?: boolean;
  placeholder?: string;
  /** What is being typed. Otherwise the box shows what is chosen. */
  text?: string;
  onType: (text?: string) => void;
  onChoose: (option: Option | null) => void;
}

function Combobox(props: ComboboxProps): ReactNode {
  const { field: given, chosen, found, isComplete, isOpen, placeholder, text, onType, onChoose, ...labels } = props;
  const input = useRef<HTMLInputElement>(null);
  const [isAsked, setAsked] = useState(false);
  const isUnchosen = !isOpen && Boolean(text?.trim()) && text !== chosen?.label;
  const field = { ...given, problem: given.problem ?? (isUnchosen && isAsked ? UNCHOSEN : undefined) };
  // The browser then does not submit the form.
  useLayoutEffect(() => input.current?.setCustomValidity(isUnchosen ? UNCHOSEN : ""), [isUnchosen]);
  const box = useCombobox({
    items: found,
    inputId: field.id,
    labelId: `${field.id}-label`,
    inputValue: text ?? chosen?.label ?? "",
    selectedItem: null,
    itemToString: (option) => option?.label ?? "",
    onSelectedItemChange: ({ selectedItem }) => {
      if (selectedItem) onChoose(selectedItem);
      onType(undefined);
    },
  });
  const isShown = box.isOpen && found.length > 0;
  /** Text that was typed in full is as good as a choice. Other text stays, and is asked about. */
  function settle(): void {
    const exact = text ? found.filter(({ label }) => folded(label) === folded(text.trim())) : [];
    const meant = isComplete && isUnchosen && !exact.length ? found : exact;
    if (meant.length === 1) onChoose(meant[0] ?? null);
    else if (text && !text.trim()) onChoose(null);
    if (meant.length === 1 || !isUnchosen) onType(undefined);
    else setAsked(true);
  }
  return (
    <Labelled field={field} {...labels}>
      <div className="combobox">
        <input
          dir="auto"
          placeholder={placeholder}
          required={labels.required}
          {...described(field)}
          {...box.getInputProps({
            ref: input,
            "aria-expanded": isShown,
            onChange: ({ currentTarget: { value } }) => {
              setAsked(false);
              onType(value);
              if (!value) onChoose(null);
            },
            onKeyDown: ({ key }) => key === "Enter" && box.highlightedIndex < 0 && settle(),
            onBlur: settle,
          })}
        />
        <ul className="menu" {...box.getMenuProps()} hidden={!isShown}>
          {isShown &&
            found.map((item, index) => (
              <li
                key={item.id}
                data-active={index === box.highlightedIndex || undefined}
                {...box.getItemProps({ item, index })}
              >
                <bdi>{item.label}</bdi> {item.detail && <span className="muted">{item.detail}</span>}
              </li>
            ))}
        </ul>
      </div>
    </Labelled>
  );
}
