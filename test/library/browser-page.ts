import { build } from "esbuild";
import { beforeAll, onTestFinished } from "vitest";
import { launchBrowser } from "../support/browser.ts";

/** A page whose script is `source` with its imports, and JSX for React. */
export async function pageWith(source) {
  const { outputFiles } = await build({
    stdin: { contents: source, loader: "jsx", resolveDir: process.cwd() },
    bundle: true,
    write: false,
    format: "esm",
    jsx: "automatic",
    tsconfigRaw: {},
    define: { "process.env.NODE_ENV": '"development"' },
  });
  const script = outputFiles[0].text.replaceAll("</script", "<\\/script");
  return `<!doctype html><meta charset="utf-8"><main></main><script type="module">${script}</script>`;
}

/** Starts Chromium for this file. Returns a function that opens a page in a new profile, for one test. */
export function withBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
    return () => browser.close();
  });
  return async () => {
    const context = await browser.newContext();
    onTestFinished(() => context.close());
    return context.newPage();
  };
}
