import { test } from "vitest";

test("the browser tests", ({ skip }) => skip("install Chromium or set CAPS_CHROMIUM"));
