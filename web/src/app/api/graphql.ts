import type { graphql as typed } from "../generated/gql";
import type { TypedDocumentString } from "../generated/graphql";

export type Operation<Result, Variables> = TypedDocumentString<Result, Variables>;

const fragments = new Map<string, string>();

/** Marks an operation or a fragment. `npm run generate` checks it against the schema and gives it its types. */
export const graphql = ((source: string) => {
  const name = /^\s*fragment (\w+)/.exec(source)?.[1];
  if (name) fragments.set(name, source);
  return source;
}) as unknown as typeof typed;

/** The operation's text, with each fragment that it needs. A fragment is known once its module has loaded. */
export function textOf(operation: { toString(): string }): string {
  const parts = new Set([operation.toString()]);
  for (const part of parts) {
    for (const [, name = ""] of part.matchAll(/\.\.\.([A-Z]\w*)/g)) {
      const fragment = fragments.get(name);
      if (!fragment) throw new Error(`The fragment ${name} has not been imported.`);
      parts.add(fragment);
    }
  }
  return [...parts].join(" ").replace(/\s+/g, " ");
}
