/** Scripts lie in `assets/`, so this holds behind any path prefix. */
export const root = new URL("..", import.meta.url);

export const libraryName = document.querySelector<HTMLMetaElement>("meta[name=application-name]")?.content ?? "";
