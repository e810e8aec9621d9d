import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";

const packages = fileURLToPath(new URL("../packages/", import.meta.url));
const subpathsOf = (name) =>
  Object.keys(
    JSON.parse(readFileSync(`${packages}${name}/package.json`, "utf8")).exports ?? {},
  ).filter((subpath) => subpath !== "./package.json");

/** The names, types included, that an index.ts lists. */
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

test.each(readdirSync(packages).filter((name) => subpathsOf(name).length > 0))(
  "the public names of %s",
  async (name) => {
    const lists = subpathsOf(name).map(
      (subpath) =>
        `${subpath}\n  ${namesIn(`${packages}${name}/src/${subpath}/index.ts`).join("\n  ")}\n`,
    );
    await expect(lists.join("")).toMatchFileSnapshot(`${packages}${name}/test/exports.snap`);
  },
);
