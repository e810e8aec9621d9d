import { cellsAfter, dataBits, findSyncs, mfmClocks, readCells } from "../cells.ts";
import type { Encoding } from "./encoding.ts";
import { hasRightCrc, type IbmVariant, type Mark, readIbmSectors } from "./ibm.ts";

/** A1 with one clock left out, which no data can imitate. */
export const MFM_SYNC = 0x4489;
export const DOUBLE_MFM_SYNC = 0x44894489;
const A1 = 0xa1;

/** The seed is the CRC of three A1 bytes. */
export const MFM: IbmVariant = { clocks: mfmClocks, crcSeed: 0xcdb4 };

function findMarks(runs: Uint8Array): Mark[] {
  const marks: Mark[] = [];
  for (const at of findSyncs(runs, DOUBLE_MFM_SYNC, -1)) {
    if (at < (marks.at(-1)?.reader.next ?? 0)) continue;
    const reader = cellsAfter(runs, at);
    const third = dataBits(readCells(reader, 16));
    // The third A1 may have a normal clock, as on the BK-0010; or the first may have been lost.
    const value = third === A1 ? dataBits(readCells(reader, 16)) : third;
    if (value !== A1) marks.push({ at, value, reader });
  }
  return marks;
}

export const ibmMfm: Encoding = {
  name: "ibm-mfm",
  runLimits: [2, 4],
  findSectors: ({ runs }) => readIbmSectors(runs, findMarks(runs), MFM),
  isSound: (field) => hasRightCrc(MFM, field),
};
