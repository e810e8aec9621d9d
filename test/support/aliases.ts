import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../../", import.meta.url));

/** Points package names at their source, as `paths` in tsconfig.json does, so tests need no build. */
export const sourceAliases = [
  { find: /^@caps\/([^/]+)$/, replacement: `${root}packages/$1/src/index.ts` },
  { find: /^@caps\/([^/]+)\/(.+)$/, replacement: `${root}packages/$1/src/$2/index.ts` },
  { find: /^@support\/(.+)$/, replacement: `${root}test/support/$1.ts` },
];
