/** The shape of `#web`: the built browser app as one module, so that any runtime can serve it. */
declare const webApp: {
  /** The page's HTML. The server replaces `<!--boot-->` with `<base>` and the boot data. */
  page: string;
  /** By path below the base path, such as `/assets/main-1a2b.js`. */
  assets: Record<string, { type: string; base64: string }>;
};
export default webApp;
