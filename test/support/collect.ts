import { concatBytes } from "@caps/core";

/** Everything an iterable yields. */
export async function collect<Item>(items: AsyncIterable<Item> | Iterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** An exporter's whole output. */
export const collectBytes = async (
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<Uint8Array> => concatBytes(await collect(chunks));

/** An exporter's whole output, as UTF-8 text. */
export const collectText = async (
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<string> => new TextDecoder().decode(await collectBytes(chunks));
