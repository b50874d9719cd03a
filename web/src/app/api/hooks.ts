import { keepPreviousData, useQuery, useSuspenseInfiniteQuery, useSuspenseQuery } from "@tanstack/react-query";

import { request } from "./client";
import { graphql, type Operation } from "./graphql";

graphql(`fragment More on PageInfo { hasNextPage endCursor }`);

/** Suspends until the answer is there. With `every`, asks again after as many milliseconds as that gives. */
export function useData<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  every?: (data: Result) => number | false,
): Result {
  return useSuspenseQuery({
    queryKey: [operation, variables],
    queryFn: () => request(operation, variables),
    refetchInterval: ({ state }) => (state.data && every ? every(state.data) : false),
  }).data;
}

/** For what a page can do without: gives the last answer meanwhile, and nothing if there are no variables. */
export function useAside<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables> | undefined,
): Result | undefined {
  const { data } = useQuery({
    queryKey: [operation, variables],
    queryFn: () => request(operation, variables as Variables),
    enabled: variables !== undefined,
    placeholderData: keepPreviousData,
  });
  return variables === undefined ? undefined : data;
}

export interface Connection<Node> {
  totalCount: number;
  nodes: Node[];
  pageInfo: { hasNextPage: boolean; endCursor?: string | null };
}

export interface Pages<Node> {
  nodes: Node[];
  total: number;
  hasMore: boolean;
  isLoadingMore: boolean;
  error: Error | null;
  loadMore: () => void;
}

/** A list that grows by a page at a time. The operation takes `$after`. */
export function usePages<Result, Variables extends { after?: string | null }, Node>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  listIn: (data: Result) => Connection<Node> | null | undefined,
): Pages<Node> & { data: Result } {
  const query = useSuspenseInfiniteQuery({
    queryKey: [operation, variables, "pages"],
    queryFn: ({ pageParam }) => request(operation, { ...variables, after: pageParam }),
    initialPageParam: null as string | null,
    getNextPageParam: (last) => {
      const page = listIn(last)?.pageInfo;
      return page?.hasNextPage ? page.endCursor : null;
    },
  });
  const data = query.data.pages[0] as Result;
  return {
    data,
    nodes: query.data.pages.flatMap((page) => listIn(page)?.nodes ?? []),
    total: listIn(data)?.totalCount ?? 0,
    hasMore: query.hasNextPage,
    isLoadingMore: query.isFetchingNextPage,
    error: query.isFetchNextPageError ? query.error : null,
    loadMore: () => void query.fetchNextPage({ cancelRefetch: false }),
  };
}

/** Every entry of a list, for a menu or a file. */
export async function requestAll<Result, Variables extends { after?: string | null }, Node>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  listIn: (data: Result) => Omit<Connection<Node>, "totalCount"> | null | undefined,
): Promise<Node[]> {
  const nodes: Node[] = [];
  let after: string | null | undefined = null;
  do {
    const page: Omit<Connection<Node>, "totalCount"> | null | undefined = listIn(
      await request(operation, { ...variables, after }),
    );
    nodes.push(...(page?.nodes ?? []));
    after = page?.pageInfo.hasNextPage ? page.pageInfo.endCursor : null;
  } while (after);
  return nodes;
}

export function useAll<Result, Variables extends { after?: string | null }, Node>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  listIn: (data: Result) => Omit<Connection<Node>, "totalCount"> | null | undefined,
): Node[] {
  return useSuspenseQuery({
    queryKey: [operation, variables, "all"],
    queryFn: () => requestAll(operation, variables, listIn),
  }).data;
}
