// A Relay client of the public catalog. In React, `usePaginationFragment` and `useRefetchableFragment` do what
// `Search` does here.

import relay from "relay-runtime";

import availability from "./__generated__/Catalog_availability.graphql.js";
import hits from "./__generated__/Catalog_hits.graphql.js";
import availabilityQuery from "./__generated__/CatalogAvailabilityQuery.graphql.js";
import pageQuery from "./__generated__/CatalogHitsPageQuery.graphql.js";

const { createOperationDescriptor, Environment, fetchQuery, getSelector, Network, RecordSource, Store } = relay;

export function createEnvironment(url) {
  async function send({ text }, variables) {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ query: text, variables }),
    });
    return response.json();
  }
  return new Environment({ network: Network.create(send), store: new Store(new RecordSource()) });
}

/** The hits of one search, as Relay's store has joined their pages. */
export class Search {
  constructor(environment, words) {
    this.environment = environment;
    this.words = words;
    this.operation = createOperationDescriptor(pageQuery, { words });
    environment.retain(this.operation);
  }

  /** Loads a page: `{ first, after }` or `{ last, before }`. */
  load(page) {
    return fetchQuery(this.environment, pageQuery, { words: this.words, ...page }).toPromise();
  }

  availabilityOf(hit) {
    return this.environment.lookup(getSelector(availability, hit.availability)).data;
  }

  /** Asks again for one hit's availability, by its id alone. */
  refetch(hit) {
    return fetchQuery(this.environment, availabilityQuery, { id: this.availabilityOf(hit).id }).toPromise();
  }

  read() {
    const root = this.environment.lookup(this.operation.fragment).data;
    return this.environment.lookup(getSelector(hits, root)).data.search;
  }
}
