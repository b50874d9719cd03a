// An Apollo client of the public catalog, with persisted queries that are sent by GET.

import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { relayStylePagination } from "@apollo/client/utilities";

async function sha256(text) {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function createClient(uri, fetch) {
  return new ApolloClient({
    link: new PersistedQueryLink({ sha256, useGETForHashedQueries: true }).concat(new HttpLink({ uri, fetch })),
    cache: new InMemoryCache({
      typePolicies: {
        Query: { fields: { search: relayStylePagination(["query", "advanced", "filter", "sort", "mode"]) } },
      },
    }),
  });
}

export const SEARCH = gql`
  query Search($words: String, $after: String) {
    search(query: $words, sort: TITLE, first: 3, after: $after) {
      totalCount
      pageInfo { hasNextPage endCursor }
      edges { cursor node { id work { id title availability { id available } } } }
    }
  }
`;

export const WORK = gql`
  query Work($id: ID!) {
    work(id: $id) { id availability { id available copies } items { nodes { id barcode status } } }
  }
`;
