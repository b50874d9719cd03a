import type { ReactNode } from "react";

import { graphql } from "../api/graphql";
import { useData } from "../api/hooks";
import { useRole, useSession } from "../api/session";
import { Text } from "../forms/fields";
import { Select } from "../forms/menus";
import type { BorrowerFragment } from "../generated/graphql";
import { addressOf } from "../shell/navigation";
import { SignInForm } from "../shell/sign-in";

graphql(`fragment Borrower on Patron { id cardNumber name branch { id name } children { id cardNumber name } }`);
export const OwnCard = graphql(`query Borrower { patron { ...Borrower } }`);

/** Staff may have none. */
export const useOwnCard = (): BorrowerFragment | undefined => useData(OwnCard, {}).patron ?? undefined;

/** A part of the account of a card, if that is one's own or a child's. */
export function accountOf(
  own: BorrowerFragment | undefined,
  cardNumber: string | null | undefined,
  tab: string,
): string | undefined {
  const child = own?.children.find((child) => child.cardNumber === cardNumber);
  return own && (child ?? own.cardNumber === cardNumber)
    ? addressOf(`/account/${tab}`, { card: child?.id })
    : undefined;
}

/** The field `cardNumber`: a clerk types any, and a guardian chooses a child's. With `isEnough`, a scan submits. */
export function ForWhom({ card, isEnough }: { card?: BorrowerFragment; isEnough?: boolean }): ReactNode {
  if (useRole("CLERK")) {
    return (
      <Text
        name="cardNumber"
        label="Card number"
        required
        autoFocus={isEnough}
        submitsOnScan={isEnough}
        // A scan then replaces the clerk's own number.
        onFocus={({ target }) => target.select()}
      />
    );
  }
  if (!card?.children.length) return null;
  return (
    <Select
      name="cardNumber"
      label="For"
      options={[card, ...card.children].map(({ cardNumber, name }) => ({ id: cardNumber, label: name }))}
    />
  );
}

/** Asks a stranger to sign in first, in the same place. */
export function SignedIn({ children }: { children: ReactNode }): ReactNode {
  return useSession() ? children : <SignInForm />;
}
