import { exportsOf } from "@support/exports";
import { expect, test } from "vitest";

test("the public names", () => {
  expect(exportsOf("core")).toMatchSnapshot();
});
