/** Scripts lie in `assets/`, so this holds behind any path prefix. */
export const root = new URL("..", import.meta.url);

/** The name that the page came with, until the API has answered. */
export const servedName = document.querySelector<HTMLMetaElement>("meta[name=application-name]")?.content ?? "";
