import { defineConfig } from "tsup";

// Compiled as the packages are, so that it runs at their speed.
export default defineConfig({
  entry: ["fuzz/run.ts", "fuzz/worker.ts"],
  outDir: "fuzz/dist",
  format: "esm",
  target: "es2022",
  clean: true,
  silent: true,
});
