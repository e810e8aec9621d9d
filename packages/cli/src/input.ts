import { createReadStream } from "node:fs";
import { mkdtemp, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { createDiagnosticLog, type Diagnostic, startsWith } from "@caps/core";
import { fileSource } from "@caps/core/node";
import { withTemporaryPath } from "./cleanup.ts";
import { systemCode } from "./failure.ts";

/** A path from the command line, ready for random access. */
export interface Input {
  /** Where to read: a temporary file, if the input was piped or gzipped. */
  path: string;
  isFolder: boolean;
  size: number;
  /** The first bytes, for telling the format. */
  head: Uint8Array;
  /** Damage to the gzip wrapping, which the format's reader cannot see. */
  diagnostics: Diagnostic[];
}

const HEAD_BYTES = 65_536;
const GZIP_SIGNATURE = "\x1f\x8b\x08";

/** Prepares `path`, or standard input for "-", for as long as `use` runs. */
export async function withInput<Result>(
  path: string,
  { stdin, recover }: { stdin: Readable; recover: boolean },
  use: (input: Input) => Promise<Result>,
): Promise<Result> {
  async function unwrap(file: string): Promise<Result> {
    const input = await describeFile(file);
    if (!startsWith(input.head, GZIP_SIGNATURE)) return use(input);
    const log = createDiagnosticLog("gzip", { recover });
    const chunks = gunzip(file, (message) => log.error("bad-gzip", null, message));
    return withCopy(chunks, async (copy) =>
      use({ ...(await describeFile(copy)), diagnostics: log.diagnostics }),
    );
  }

  if (path === "-") return withCopy(stdin, unwrap);
  const stats = await stat(path);
  if (stats.isDirectory())
    return use({ path, isFolder: true, size: 0, head: new Uint8Array(0), diagnostics: [] });
  return stats.isFile() ? unwrap(path) : withCopy(createReadStream(path), unwrap);
}

async function describeFile(path: string): Promise<Input> {
  const source = await fileSource(path);
  try {
    return {
      path,
      isFolder: false,
      size: source.size,
      head: await source.read(0, HEAD_BYTES),
      diagnostics: [],
    };
  } finally {
    await source.close();
  }
}

async function withCopy<Result>(
  chunks: AsyncIterable<Uint8Array>,
  use: (path: string) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), "caps-"));
  return withTemporaryPath(folder, async () => {
    await writeFile(join(folder, "input"), chunks);
    return use(join(folder, "input"));
  });
}

async function* gunzip(
  path: string,
  onDamage: (message: string) => void,
): AsyncGenerator<Uint8Array> {
  const file = createReadStream(path);
  const inflater = file.pipe(createGunzip());
  file.on("error", (error) => inflater.destroy(error));
  try {
    yield* inflater;
  } catch (error) {
    if (systemCode(error) || !(error instanceof Error)) throw error;
    onDamage(
      `The gzip wrapping is damaged (${error.message}), so its content may be cut short or wrong.`,
    );
  } finally {
    file.destroy();
  }
}
