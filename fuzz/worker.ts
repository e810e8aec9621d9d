import { parentPort, workerData } from "node:worker_threads";
import { isCapsError } from "@caps/core";
import { inputsOf, TARGETS } from "./inputs.ts";

export interface Job {
  name: string;
  seed: number;
  count: number;
  /** The number of the input in hand, then how many strict reads gave a result. */
  progress: Int32Array;
}

export interface Finding {
  index: number;
  fault: string;
  /** The input, made as short as it can be with the same fault. */
  bytes: Uint8Array;
}

/** No input is much over 100 kB. This leaves room for deflate's thousandfold, and little more. */
const MAX_ALLOCATION_BYTES = 2 ** 27;

/** Makes a large allocation a fault, even where the code under test would catch its failure. */
function watchAllocations(report: (fault: string) => void): void {
  for (const name of Object.getOwnPropertyNames(globalThis).filter((name) =>
    /\dArray$|^ArrayBuffer$/.test(name),
  )) {
    const Type = Reflect.get(globalThis, name);
    const construct = (_: unknown, args: unknown[], newTarget: unknown): object => {
      const bytes = typeof args[0] === "number" ? args[0] * (Type.BYTES_PER_ELEMENT ?? 1) : 0;
      if (bytes > MAX_ALLOCATION_BYTES) report(`A large ${name} was allocated.`);
      return Reflect.construct(
        Type,
        args,
        newTarget === watched ? Type : (newTarget as typeof Type),
      );
    };
    const watched = new Proxy(Type, { construct });
    Reflect.set(globalThis, name, watched);
  }
}

const { name, seed, count, progress }: Job = workerData;
const target = TARGETS[name];
const inputAt = await inputsOf(target, seed);
let allocationFault: string | undefined;
watchAllocations((fault) => {
  allocationFault = fault;
  throw new Error(fault);
});

async function faultOf(bytes: Uint8Array): Promise<string | undefined> {
  const before = Buffer.from(bytes);
  allocationFault = undefined;
  for (const recover of [false, true]) {
    try {
      await target.read(bytes, recover);
      if (!recover) progress[1]++;
    } catch (error) {
      if (isCapsError(error, "hdf5-crashed")) throw error;
      if (!isCapsError(error)) return String(error instanceof Error ? error.stack : error);
    }
  }
  return before.equals(bytes) ? allocationFault : "The input was changed.";
}

/** Faults are of one kind if they differ only in their numbers. */
const kindOf = (fault = ""): string => fault.split("\n", 2).join().replace(/\d+/g, "");

async function shrink(input: Uint8Array, kind: string): Promise<Uint8Array> {
  let bytes = input;
  const deadline = performance.now() + 3000;
  for (let size = bytes.length >> 1; size > 0; size >>= 1) {
    for (let at = bytes.length - size; at >= 0 && performance.now() < deadline; at -= size) {
      const shorter = Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + size)]);
      if (kindOf(await faultOf(shorter)) === kind) bytes = shorter;
    }
  }
  return bytes;
}

const seen = new Set<string>();
for (; progress[0] < count; Atomics.add(progress, 0, 1)) {
  const bytes = inputAt(progress[0]);
  const fault = await faultOf(bytes);
  if (!fault || seen.has(kindOf(fault))) continue;
  seen.add(kindOf(fault));
  const finding: Finding = { index: progress[0], fault, bytes: await shrink(bytes, kindOf(fault)) };
  parentPort?.postMessage(finding);
}
