/** One way of doing the work. */
export interface Side {
  /** Does it once. A peer in another process returns the time that it took there. */
  run(): unknown;
  /** A digest of what the latest run produced. Both sides must give the same. */
  answer(): unknown;
}

/** A peer's own timing, without the start of its process. */
export class Timed {
  constructor(readonly milliseconds: number) {}
}

export interface Sides {
  ours: Side;
  peer: Side;
  /** How much work one run is, in millions of `unit`. */
  millions: number;
}

/** Our public API against a peer or a baseline. */
export interface Contest {
  work: string;
  against: string;
  unit: string;
  /** The least that our rate should be, as a multiple of the peer's. */
  target?: number;
  rounds?: number;
  /** Returns what is missing, if the peer cannot be had. */
  prepare(): Promise<Sides | string>;
}

export interface Result {
  /** Our rate over the peer's, from the medians. */
  ratio: number;
  ourRate: number;
  peerRate: number;
  ourMilliseconds: number;
}

/** A side that keeps what `work` returns, for `digest`. */
export function side<Output>(
  work: () => Output | Promise<Output>,
  digest: (output: Output) => unknown,
): Side {
  let output: Output | undefined;
  return {
    async run() {
      output = undefined;
      output = await work();
    },
    answer: () => digest(output as Output),
  };
}

export async function timeOf(run: () => unknown): Promise<number> {
  const start = performance.now();
  const outcome = await run();
  return outcome instanceof Timed ? outcome.milliseconds : performance.now() - start;
}

export const median = (values: number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs the sides in turn, so that whatever slows the machine slows both. */
export async function measure({ ours, peer, millions }: Sides, rounds: number): Promise<Result> {
  const times: [number[], number[]] = [[], []];
  const warmUps = Math.ceil(rounds / 5);
  for (let round = -warmUps; round < rounds; round++) {
    for (const [i, { run }] of [ours, peer].entries()) {
      const milliseconds = await timeOf(run);
      if (round >= 0) times[i].push(milliseconds);
    }
  }
  const answers = [JSON.stringify(await ours.answer()), JSON.stringify(await peer.answer())];
  if (answers[0] !== answers[1])
    throw new Error(`The two sides disagree: ${answers.join(" against ")}`);
  const [ourMilliseconds, peerMilliseconds] = times.map(median);
  return {
    ratio: peerMilliseconds / ourMilliseconds,
    ourRate: (1000 * millions) / ourMilliseconds,
    peerRate: (1000 * millions) / peerMilliseconds,
    ourMilliseconds,
  };
}
