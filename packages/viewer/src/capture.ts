// What the page and the worker say to each other.
import type { ByteSource, Diagnostic } from "@caps/core";

export type FormatName = "stf" | "kryoflux" | "tpc5" | "vssp" | "icecube-delta";

/** A file in hand, or the address of one that is read in ranges. */
export interface CaptureFile {
  name: string;
  content: Blob | string;
}

/** One file, or the streams of one disk. */
export interface Capture {
  name: string;
  files: CaptureFile[];
}

export interface OpenFile {
  name: string;
  source: Required<ByteSource>;
}

/** Hears the share of a long job that is done, from 0 to 1. */
export type Progress = (share: number) => void;

export type Row = [label: string, value: string | number | null];

/** What every format's worker half gives, beside the functions that its view calls. */
export interface Opened {
  title: string;
  rows: Row[];
  diagnostics(): Diagnostic[];
}

/** A format's worker half. */
export interface FormatReader {
  recognise(head: Uint8Array): boolean;
  open(files: OpenFile[], progress: Progress): Promise<Opened>;
}
