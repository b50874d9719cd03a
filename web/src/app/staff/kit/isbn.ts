import { request } from "../../api/client";
import { graphql } from "../../api/graphql";

const Owner = graphql(`query IsbnOwner($isbn: String!) { instance(identifier: $isbn) { id title } }`);

/** Says which edition has one of these ISBNs, if any does but the edition `own`. */
export async function isbnWarning(
  identifiers: { scheme?: string | null; value: string }[],
  own?: string,
): Promise<string | undefined> {
  for (const { value } of identifiers.filter(({ scheme }) => scheme === "ISBN")) {
    const { instance } = await request(Owner, { isbn: value });
    if (instance && instance.id !== own) return `This ISBN belongs to “${instance.title}”.`;
  }
  return undefined;
}
