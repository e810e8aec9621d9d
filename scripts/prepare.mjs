// npm runs this when it installs the repository from git. It cannot link a pnpm workspace, so
// everything is built as one package, `caps`, with a subpath for each of ours.
import { execSync } from "node:child_process";

// pnpm runs it on every install in a checkout, where the packages are built one by one instead.
if (!process.env.npm_config_user_agent?.startsWith("pnpm")) {
  execSync("tsup --config scripts/single-package.config.ts", { stdio: "inherit" });
  execSync("vite build packages/viewer --outDir ../../dist/viewer --emptyOutDir", {
    stdio: "inherit",
  });
}
