import type { Random } from "@support/random";

type Mutation = (bytes: Uint8Array, random: Random, others: readonly Uint8Array[]) => Uint8Array;

export const pick = <Item>(items: readonly Item[], random: Random): Item =>
  items[random.below(items.length)];

/** Headers are small and come first, so a third of all places are drawn from near the start. */
const place = ({ length }: Uint8Array, random: Random): number =>
  random.below(random.below(3) ? length : Math.min(length, 2 ** (3 + random.below(9))));

/** From 1 to about 1,000, with short lengths the likeliest. */
const span = (random: Random): number => 1 + random.below(2 ** random.below(11));

function replace(bytes: Uint8Array, at: number, count: number, insert: Uint8Array): Uint8Array {
  return Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + count)]);
}

const EDGE_VALUES = [
  0,
  1,
  0x7f,
  0x80,
  0xff,
  0x7fff,
  0xffff,
  2 ** 24,
  2 ** 28,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 - 1,
];

const flipBit: Mutation = (bytes, random) => {
  const at = place(bytes, random);
  return replace(bytes, at, 1, Uint8Array.of(bytes[at] ^ (1 << random.below(8))));
};

const setByte: Mutation = (bytes, random) =>
  replace(bytes, place(bytes, random), 1, random.bytes(1));

const hugeLength: Mutation = (bytes, random) => {
  const word = new Uint8Array(Uint32Array.of(pick(EDGE_VALUES, random) - random.below(2)).buffer);
  const field = word.subarray(0, pick([2, 4, 4], random));
  return replace(
    bytes,
    place(bytes, random),
    field.length,
    random.below(2) ? field : field.reverse(),
  );
};

const hugeNumber: Mutation = (bytes, random) => {
  const at = bytes.indexOf("=".charCodeAt(0), place(bytes, random)) + 1;
  const text = pick(["0", "-1", "1e300", "4294967296", "9007199254740993", "NaN", ""], random);
  return replace(bytes, at, random.below(8), Buffer.from(text));
};

const cutEnd: Mutation = (bytes, random) => bytes.subarray(0, place(bytes, random));

const cutOut: Mutation = (bytes, random) =>
  replace(bytes, place(bytes, random), span(random), new Uint8Array(0));

const fill: Mutation = (bytes, random) => {
  const run = new Uint8Array(span(random)).fill(pick([0, 0xff, random.below(256)], random));
  return replace(bytes, place(bytes, random), random.below(2) * run.length, run);
};

const splice: Mutation = (bytes, random, others) => {
  const other = pick(others, random);
  const from = place(other, random);
  const part = other.subarray(from, random.below(4) ? from + span(random) : undefined);
  return replace(bytes, place(bytes, random), random.below(2) * part.length, part);
};

/** These keep every offset, so that damage gets past a format's outer checks. */
const IN_PLACE = [flipBit, flipBit, setByte, hugeLength];
const ALL = [...IN_PLACE, hugeNumber, cutEnd, cutOut, fill, splice];

/** One to eight mutations of `bytes`, which is left as it was. */
export function mutate(
  bytes: Uint8Array,
  random: Random,
  others: readonly Uint8Array[],
): Uint8Array {
  const mutations = random.below(2) ? IN_PLACE : ALL;
  let mutant = bytes;
  for (let left = 1 + random.below(2 ** random.below(4)); left > 0; left--)
    mutant = pick(mutations, random)(mutant, random, others);
  return mutant;
}
