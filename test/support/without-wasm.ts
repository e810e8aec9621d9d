import { vi } from "vitest";

/** A fresh copy of a module whose kernel was refused, as under a Content Security Policy. */
export async function withoutWasm(load, startKernel) {
  vi.resetModules();
  const module = await load();
  const compile = vi.spyOn(WebAssembly, "Module").mockImplementation(function refuse() {
    throw new WebAssembly.CompileError("Refused by the policy.");
  });
  try {
    startKernel(module);
    if (compile.mock.calls.length !== 1) throw new Error("The kernel was not asked for.");
  } finally {
    compile.mockRestore();
  }
  return module;
}

/** Runs `action`, and returns how many WebAssembly modules it started. */
export function kernelsStartedBy(action) {
  const { Instance } = WebAssembly;
  let count = 0;
  const start = vi.spyOn(WebAssembly, "Instance").mockImplementation(function counted(module) {
    const instance = new Instance(module);
    count++;
    return instance;
  });
  action();
  start.mockRestore();
  return count;
}
