import type { Diagnostic, RecoverOptions } from "@caps/core";

/**
 * One index pulse, placed in the flux.
 * @group Read
 */
export interface KryofluxIndex {
  /** The interval that holds the pulse. It equals `flux.length` if that interval never ended. */
  fluxIndex: number;
  /** How far into that interval the pulse came, in sample-clock ticks. */
  offsetTicks: number;
}

/**
 * One whole turn of the disk.
 * @group Read
 */
export interface KryofluxRevolution {
  /** Its length by the sample clock, in sample-clock ticks. */
  ticks: number;
  /** Its length by the index clock, in index-clock ticks. */
  indexClockTicks: number;
  /** Revolutions per minute, from `ticks`. */
  rpm: number;
  /** The interval that holds its opening pulse. */
  fluxStart: number;
  /** The interval that holds its closing pulse, which is the next revolution's first. */
  fluxEnd: number;
}

/**
 * The holes of a hard-sectored disk, where every hole gives an index pulse.
 * @group Read
 */
export interface HardSectors {
  /** Sector holes per turn, or `null` if the stream holds less than one whole turn. */
  count: number | null;
  /** Which entries of `indexes` are the true index hole. The rest are sector holes. */
  indexHoles: number[];
}

/**
 * How a writer's Index blocks place a pulse. They differ by up to one flux code.
 *
 * - `hardware`: in the interval pointed at, where a sample counter of 0 means its very end.
 * - `greaseweazle`: in the code before the one pointed at.
 * - `hxc`: in the interval pointed at, where 0 means its start.
 * - `caps`: the same instants as `hardware`, keeping an interval's end apart from the next one's start.
 * @group Read
 */
export type IndexConvention = "hardware" | "greaseweazle" | "hxc" | "caps";

/**
 * The USB transfer, as the StreamInfo blocks report it.
 * @group Read
 */
export interface TransferStatistics {
  /** How many StreamInfo blocks there were. */
  reportCount: number;
  /** The stream bytes they cover. */
  bytes: number;
  /** The time they add up to. */
  durationMs: number;
  /** The mean rate, or `null` if they give no time. */
  bytesPerSecond: number | null;
  /** The lowest rate between two reports, or `null`. */
  minBytesPerSecond: number | null;
  /** The highest rate between two reports, or `null`. */
  maxBytesPerSecond: number | null;
}

/**
 * Intervals `start` to `end`, exclusive.
 * @group Read
 */
export interface FluxRange {
  /** The first interval. */
  start: number;
  /** One past the last interval. */
  end: number;
}

/**
 * One side of one track, as flux.
 * @group Read
 */
export interface KryofluxStream {
  /** The time between flux reversals, in sample-clock ticks. The first interval is a partial one. */
  flux: Uint32Array;
  /** Every index pulse, in time order. */
  indexes: KryofluxIndex[];
  /** The free-running 32-bit index counter at each of `indexes`, in index-clock ticks. */
  indexCounters: number[];
  /** The whole, intact turns. On a hard-sectored disk they run between true index holes. */
  revolutions: KryofluxRevolution[];
  /** The hole pattern, or `null` for a soft-sectored disk. */
  hardSectors: HardSectors | null;
  /** The rate of the clock that times the flux. */
  sampleClockHz: number;
  /** The rate of the index counter. */
  indexClockHz: number;
  /** The KFInfo pairs, such as `name` and `version`. Of a repeated key, the last value. */
  info: Record<string, string>;
  /** How the Index blocks were read. */
  indexConvention: IndexConvention;
  /** The hardware's verdict: 0 OK, 1 buffer overrun, 2 no index. `null` without a StreamEnd block. */
  resultCode: number | null;
  /** How fast the stream reached the host. */
  transfer: TransferStatistics;
  /** Parts of `flux` in which data was lost, somewhere. Empty unless `recover` was needed. */
  lostRanges: FluxRange[];
  /** What was noticed while reading. */
  diagnostics: Diagnostic[];
}

/**
 * Options of {@link decodeKryoflux} and {@link createKryofluxDecoder}.
 * @group Read
 */
export interface DecodeKryofluxOptions extends RecoverOptions {
  /** Overrides the convention, which is otherwise told from the writer's name and the index clock. */
  indexConvention?: IndexConvention;
  /** Whether to look for a hard-sectored disk's hole pattern. Default `true`. */
  detectHardSectors?: boolean;
  /** The longest stream to accept. Default 64 MiB; a real track is seldom over 1 MiB. */
  maxBytes?: number;
}
