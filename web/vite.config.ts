import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses keep the page working behind a proxy that adds a prefix.
  base: "./",
  build: {
    outDir: "../dist/web",
    emptyOutDir: true,
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 1000,
    reportCompressedSize: false,
    license: { fileName: "licenses.md" },
    // The libraries' "use client" marks mean nothing in a page without server rendering.
    rolldownOptions: { onLog: (level, log, report) => log.code === "MODULE_LEVEL_DIRECTIVE" || report(level, log) },
  },
});
