// Checks each operation against the schema, and writes its types. The bundle needs none of what this writes.

export default {
  schema: "../graphql/schema.graphql",
  documents: ["src/app/**/*.{ts,tsx}", "!src/app/generated"],
  generates: {
    "src/app/generated/": {
      preset: "client",
      presetConfig: { fragmentMasking: false },
      config: {
        enumsAsTypes: true,
        useTypeImports: true,
        skipTypename: true,
        documentMode: "string",
        defaultScalarType: "string",
      },
    },
  },
};
