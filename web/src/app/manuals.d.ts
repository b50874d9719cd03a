/** bundle.js turns a manual into HTML. */
declare module "*.md" {
  const html: string;
  export default html;
}
