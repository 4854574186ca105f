import { defineConfig } from "vite";
import { embedWebApp } from "./scripts/embed-web-app.ts";

export default defineConfig({
  root: `${import.meta.dirname}/src/web`,
  // The server tells the page where it is mounted, with <base>.
  base: "./",
  oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
  build: {
    outDir: "../../dist/web",
    emptyOutDir: true,
    modulePreload: { polyfill: false },
  },
  plugins: [embedWebApp()],
});
