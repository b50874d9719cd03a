// The operations, which relay-compiler turns into the modules in `__generated__`.

import { graphql } from "relay-runtime";

graphql`
  query CatalogSearchQuery($words: String) {
    ...Catalog_hits @arguments(words: $words)
  }
`;

graphql`
  fragment Catalog_hits on Query
  @refetchable(queryName: "CatalogHitsPageQuery")
  @argumentDefinitions(
    words: { type: "String" }
    first: { type: "Int" }
    after: { type: "String" }
    last: { type: "Int" }
    before: { type: "String" }
  ) {
    search(query: $words, sort: TITLE, first: $first, after: $after, last: $last, before: $before)
      @connection(key: "Catalog_search") {
      totalCount
      edges {
        node {
          work {
            title
            coverUrl
          }
          availability {
            ...Catalog_availability
          }
        }
      }
    }
  }
`;

graphql`
  fragment Catalog_availability on Availability @refetchable(queryName: "CatalogAvailabilityQuery") {
    id
    copies
    available
  }
`;
