import type { Reporter } from "vitest/node";

/** Fails a run in which any test was skipped, so that CI cannot pass for want of an input. */
export const failOnSkips: Reporter = {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [
      ...module.children.allTests("skipped"),
      ...[...module.children.allSuites()].filter((suite) => suite.state() === "skipped"),
    ]);
    for (const test of skipped)
      console.error(`Skipped, but CAPS_NO_SKIPS is set: ${test.fullName}`);
    if (skipped.length > 0) process.exitCode = 1;
  },
};
