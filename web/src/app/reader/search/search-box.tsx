import { useCombobox } from "downshift";
import { type ReactNode, useState } from "react";

import { graphql } from "../../api/graphql";
import { useAside } from "../../api/hooks";
import { addressOf, go, useAddress } from "../../shell/navigation";
import { useSettled } from "../../ui/settled";
import { heading } from "../../ui/words";

const Suggest = graphql(
  `query Suggest($prefix: String!) { suggest(prefix: $prefix, first: 8) { text node { __typename id } } }`,
);

const KINDS: Record<string, string> = { Work: "Title", Agent: "Name", Subject: "Subject" };

export function SearchBox({ initial }: { initial: string }): ReactNode {
  const [text, setText] = useState(initial);
  const partners = useAddress().params.get("partners");
  const prefix = useSettled(text.trim());
  const items = useAside(Suggest, prefix && text !== initial ? { prefix } : undefined)?.suggest ?? [];
  const box = useCombobox({
    items,
    inputValue: text,
    selectedItem: null,
    itemToString: (item) => item?.text ?? "",
    onSelectedItemChange: ({ selectedItem, type }) => {
      if (!selectedItem || type === useCombobox.stateChangeTypes.InputBlur) return;
      setText(initial);
      go(selectedItem.node ? `/${selectedItem.node.id}` : addressOf("/search", { q: selectedItem.text, partners }));
    },
  });
  const isShown = box.isOpen && items.length > 0;
  return (
    <form
      role="search"
      className="search-box combobox"
      onSubmit={(event) => {
        event.preventDefault();
        box.closeMenu();
        go(addressOf("/search", { q: text.trim(), partners }));
      }}
    >
      <label className="unseen" {...box.getLabelProps()}>
        Search the catalog
      </label>
      <input
        dir="auto"
        enterKeyHint="search"
        placeholder="Title, author, subject or ISBN"
        {...box.getInputProps({
          "aria-expanded": isShown,
          // Downshift would swallow an Enter that chooses no suggestion.
          onKeyDown: (event) =>
            Object.assign(event, { preventDownshiftDefault: event.key === "Enter" && box.highlightedIndex < 0 }),
          onChange: (event) => setText(event.currentTarget.value),
        })}
      />
      <button aria-label="Search">
        <svg viewBox="0 0 20 20" aria-hidden="true">
          <circle cx="8.5" cy="8.5" r="5.5" />
          <path d="M12.5 12.5 17 17" />
        </svg>
      </button>
      <ul className="menu" {...box.getMenuProps({ "aria-label": "Suggestions" })} hidden={!isShown}>
        {isShown &&
          items.map((item, index) => (
            <li
              key={index}
              data-active={index === box.highlightedIndex || undefined}
              {...box.getItemProps({ item, index })}
            >
              <bdi>{heading(item.text)}</bdi> <span className="muted">{KINDS[item.node?.__typename ?? ""]}</span>
            </li>
          ))}
      </ul>
    </form>
  );
}
