/** Seeded pseudo-random numbers, the same on every machine. */
export interface Random {
  /** Uniform in [0, 1). */
  next(): number;
  /** A whole number in [0, limit). */
  below(limit: number): number;
  /** Normal, with mean 0 and standard deviation 1. */
  gaussian(): number;
  /** Uniform bytes. */
  bytes(length: number): Uint8Array;
}

/** A counter passed through an integer hash, so nearby seeds give unrelated sequences. */
export function createRandom(seed: number): Random {
  let counter = Math.imul(seed, 0x2545f491);
  const next = (): number => {
    counter = (counter + 0x9e3779b9) | 0;
    let mixed = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
  const below = (limit: number): number => Math.floor(next() * limit);
  return {
    next,
    below,
    gaussian: () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next()),
    bytes: (length) => new Uint8Array(length).map(() => below(256)),
  };
}
