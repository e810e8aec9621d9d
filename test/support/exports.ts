import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";

/** The names, types included, that each subpath of a package lists in its index.ts. */
export function exportsOf(name: string): Record<string, string[]> {
  const folder = fileURLToPath(new URL(`../../packages/${name}/`, import.meta.url));
  const { exports } = JSON.parse(readFileSync(`${folder}package.json`, "utf8"));
  const subpaths = Object.keys(exports).filter((subpath) => subpath !== "./package.json");
  return Object.fromEntries(
    subpaths.map((subpath) => [subpath, namesIn(`${folder}src/${subpath}/index.ts`)]),
  );
}

function namesIn(path: string): string[] {
  const source = ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest);
  const names = source.statements.flatMap((statement) => {
    const list = ts.isExportDeclaration(statement) && statement.exportClause;
    if (!list || !ts.isNamedExports(list)) throw new Error(`${path} may only list named exports`);
    return list.elements.map(
      ({ name, isTypeOnly }) => `${isTypeOnly || statement.isTypeOnly ? "type " : ""}${name.text}`,
    );
  });
  return names.sort();
}
