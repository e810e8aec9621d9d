import { type BlockReader, type ChannelReader, isTpc5, openTpc5, sampleTime } from "@caps/tpc5";
import type { Opened, OpenFile, Row } from "../../capture.ts";
import { quantity, readableTime } from "../../units.ts";

/** One block of one channel. Sample `i` lies at `first + i × step`: seconds, or else bins or samples. */
export interface Trace {
  name: string;
  unit: string;
  isTimed: boolean;
  sampleCount: number;
  first: number;
  step: number;
  trigger: number | null;
}

export interface OpenedTpc5 extends Opened {
  /** By channel, then block. */
  traces: Trace[][];
  /** Single samples where they fit the pixels, or else each column's lowest and highest in turn. */
  read(
    channel: number,
    block: number,
    start: number,
    count: number,
    pixels: number,
  ): Promise<{ samples: Float64Array; values: Float64Array }>;
}

export const recognise = isTpc5;

function traceOf({ name, unit, kind }: ChannelReader, block: BlockReader): Trace {
  const { sampleCount, sampleRateHz, part } = block;
  const first = sampleTime(block, 0);
  const isTimed = kind !== "spectrum" && sampleRateHz > 0 && Number.isFinite(first + sampleRateHz);
  const place = isTimed
    ? { first, step: 1 / sampleRateHz, trigger: block.triggerTimeSeconds }
    : { first: 0, step: 1, trigger: null };
  return {
    name: part ? `${name}, ${part}` : name,
    unit: part === "phase" ? "" : unit,
    isTimed,
    sampleCount,
    ...place,
  };
}

export async function open([{ source }]: OpenFile[]): Promise<OpenedTpc5> {
  const reader = await openTpc5(source, { recover: true });
  const { channels } = reader;
  const block: BlockReader | undefined = channels[0]?.blocks[0];
  return {
    title: "Elsys TPC5 recording",
    rows: [
      ["Creator", reader.creator],
      ["Started", readableTime(block?.startTime)],
      ["Channels", channels.length],
      ["Blocks", channels.reduce((most, { blocks }) => Math.max(most, blocks.length), 0)],
      [
        "First block",
        block
          ? `${block.sampleCount.toLocaleString("en-US")} samples at ${quantity(block.sampleRateHz, "Hz")}`
          : null,
      ],
      ...(reader.log?.attributes ?? []).slice(0, 40).map(({ name, text }): Row => [name, text]),
    ],
    diagnostics: () => reader.diagnostics,
    traces: channels.map((channel) => channel.blocks.map((each) => traceOf(channel, each))),
    async read(channel, index, start, count, pixels) {
      const { readPhysical, readOverview } = channels[channel].blocks[index];
      if (count <= 2 * pixels) {
        const values = await readPhysical({ start, count });
        return { samples: values.map((_, i) => start + i), values };
      }
      const { edges, min, max } = await readOverview({ start, count, width: pixels });
      const pairs = new Float64Array(2 * min.length);
      return {
        samples: pairs.map((_, i) => (edges[i >> 1] + edges[(i >> 1) + 1] - 1) / 2),
        values: pairs.map((_, i) => (i % 2 ? max : min)[i >> 1]),
      };
    },
  };
}
