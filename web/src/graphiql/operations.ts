/** Found by pattern and not by the GraphQL parser, because a query that is being typed seldom parses. */
export function operationNames(query: string): string[] {
  const uncommented = query.replace(/^\s*#.*/gm, "");
  return uncommented.match(/(?<=\b(?:query|mutation|subscription)\s+)\w+/g) ?? [];
}
