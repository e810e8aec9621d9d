import type { AbortOptions } from "@caps/core";
import { tpc5Error } from "../codes.ts";
import { isBrokenHeap } from "./global-heap.ts";
import {
  type Complaint,
  fileSystemOf,
  type H5,
  ioFailure,
  loadH5,
  type Outcome,
  sandboxed,
} from "./sandbox.ts";
import type { Storage } from "./storage.ts";

/** An open HDF5 file, as a call sees it. */
export interface Handle {
  h5: H5;
  id: bigint;
  /** How many times HDF5 has read from the storage. */
  readCount: number;
}

export interface Hdf5File {
  size: number;
  /** Runs HDF5 calls, after any before them. `action` may be run more than once. */
  call<Value>(action: (handle: Handle) => Value, options?: AbortOptions): Promise<Outcome<Value>>;
  close(): Promise<void>;
}

export interface OpenOptions extends AbortOptions {
  /** `cut` reads a file that is shorter than it says: whatever lies past its end fails to read. */
  mode: "read" | "cut" | "create";
  maxHeapBytes?: number;
}

const DEFAULT_MAX_HEAP_BYTES = 2 ** 28;
const PRETENDED_SIZE = 2 ** 52;

let fileCount = 0;

/** The storage is left for the caller to close. */
export async function openHdf5(
  storage: Storage,
  options: OpenOptions,
): Promise<Hdf5File | Complaint> {
  const { mode, maxHeapBytes = DEFAULT_MAX_HEAP_BYTES } = options;
  const h5 = await loadH5();
  const path = `/caps-${fileCount++}-${Math.random()}`;
  const handle: Handle = { h5, id: -1n, readCount: 0 };
  const takeError = mount(handle, path, storage, mode);
  let queue: Promise<unknown> = Promise.resolve();
  let closing: Promise<void> | undefined;

  async function attempt<Value>(
    action: (handle: Handle) => Value,
    { signal }: AbortOptions,
  ): Promise<Outcome<Value>> {
    for (;;) {
      signal?.throwIfAborted();
      const outcome = sandboxed(h5, path, maxHeapBytes, () => action(handle));
      const cause = takeError();
      if (cause)
        throw tpc5Error(
          "io-error",
          `The file failed: ${cause instanceof Error ? cause.message : cause}`,
          cause,
        );
      if (await storage.fetchMissing?.({ signal })) continue;
      storage.release?.();
      return outcome;
    }
  }

  function call<Value>(
    action: (handle: Handle) => Value,
    abort: AbortOptions = {},
  ): Promise<Outcome<Value>> {
    if (closing) return Promise.reject(new TypeError("The file is closed."));
    const outcome = queue.then(() => attempt(action, abort));
    // The caller hears of a failure; later calls only wait for it.
    queue = outcome.catch(() => {});
    return outcome;
  }

  async function finish(closed: Promise<Outcome<unknown>>): Promise<void> {
    try {
      const outcome = await closed;
      if (mode === "create" && "reason" in outcome)
        throw tpc5Error("io-error", `The file could not be finished: ${outcome.reason}.`);
    } finally {
      fileSystemOf(h5).unlink(path);
    }
  }

  function close(): Promise<void> {
    closing ??= finish(call(({ id }) => id >= 0n && h5.close_file(id)));
    return closing;
  }

  try {
    const opened = await call(() => {
      // These bounds give the version 0 superblock that TranAX writes.
      if (mode === "create")
        handle.id = h5.open(
          path,
          h5.H5F_ACC_TRUNC,
          false,
          h5.H5F_LIBVER_EARLIEST,
          h5.H5F_LIBVER_V18,
        );
      else if (handle.id < 0n) handle.id = h5.open(path, h5.H5F_ACC_RDONLY, false, -1, -1);
    }, options);
    if ("value" in opened && handle.id >= 0n) return { size: storage.getSize(), call, close };
    await close();
    return "reason" in opened ? opened : { kind: "damage", reason: "it cannot be opened" };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Makes `storage` appear at `path`. Returns a function that hands over any error the storage threw. */
function mount(
  handle: Handle,
  path: string,
  storage: Storage,
  mode: OpenOptions["mode"],
): () => unknown {
  const { h5 } = handle;
  const node = fileSystemOf(h5).create(path);
  let thrown: unknown;

  /** An exception must not unwind through HDF5, so it becomes a failed transfer. */
  function transfer(length: number, succeeds: () => boolean): number {
    try {
      if (succeeds()) return length;
    } catch (error) {
      thrown ??= error;
    }
    throw ioFailure(h5);
  }

  Object.defineProperty(node, "usedBytes", {
    get: () => (mode === "cut" ? PRETENDED_SIZE : storage.getSize()),
  });
  node.node_ops = {
    ...node.node_ops,
    setattr: (_, { size }) =>
      transfer(0, () => {
        if (size !== undefined) storage.truncate?.(size);
        return true;
      }),
  };
  node.stream_ops = {
    ...node.stream_ops,
    read: (_, heap, offset, length, at) =>
      transfer(length, () => {
        handle.readCount++;
        const buffer = new Uint8Array(heap.buffer, offset, length);
        const filled = storage.read(buffer, { at });
        buffer.fill(0, filled);
        if (mode === "create") return true;
        // HDF5 would take bytes past the end for zeros.
        return filled === length && !isBrokenHeap(storage, buffer, at);
      }),
    write: (_, heap, offset, length, at) =>
      transfer(length, () => {
        if (storage.write?.(new Uint8Array(heap.buffer, offset, length), { at }) === length)
          return true;
        throw new Error("a write was cut short");
      }),
  };
  return () => {
    const error = thrown;
    thrown = undefined;
    return error;
  };
}
