import { cp } from "node:fs/promises";
import { defineConfig } from "tsup";

export default defineConfig({
  entry: ["src/bin.ts"],
  format: "esm",
  target: "node20",
  sourcemap: true,
  clean: true,
  onSuccess: () => cp("../viewer/dist", "dist/viewer", { recursive: true }),
});
