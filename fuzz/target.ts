import type { Random } from "@support/random";

/** A parser to fuzz. */
export interface Target {
  /** How many inputs a full run tries. */
  fullCount: number;
  /** Valid inputs. Small ones, so that mutations land on structure. */
  seeds(): Uint8Array[] | Promise<Uint8Array[]>;
  /** A mutation that knows the format, used on half the inputs in place of the general one. */
  mutateInside?(seed: Uint8Array, random: Random): Uint8Array;
  /** Reads an input in every way. It may return, or throw a `CapsError`. */
  read(bytes: Uint8Array, recover: boolean): unknown;
}
