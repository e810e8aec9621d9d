// Builds stream files from the specification's tables, sharing nothing with the encoder.
const u32 = (value: number) => [0, 8, 16, 24].map((shift) => (value >>> shift) & 0xff);

export const oob = (type: number, payload: number[]) => [
  0x0d,
  type,
  payload.length & 0xff,
  payload.length >> 8,
  ...payload,
];
export const kfInfo = (text: string) => oob(4, [...new TextEncoder().encode(text), 0]);
export const streamInfo = (position: number, ms = 0) => oob(1, [position, ms].flatMap(u32));
export const streamEnd = (position: number, result = 0) => oob(3, [position, result].flatMap(u32));
export const index = (position: number, counter: number, indexCounter: number) =>
  oob(2, [position, counter, indexCounter].flatMap(u32));
export const EOF = [0x0d, 0x0d, 0x0d, 0x0d];

export const file = (...parts: number[][]) => Uint8Array.from(parts.flat());

/** A whole stream: `blocks` first, then the in-stream bytes and a matching ending. */
export const stream = (inStream: number[], ...blocks: number[][]) =>
  file(streamInfo(0), ...blocks, inStream, streamEnd(inStream.length), EOF);

/** `count` turns of 1,000 intervals of 96 ticks, with a StreamInfo every 500 bytes, as parts. */
export function turns(count: number): number[][] {
  const parts = [kfInfo("name=Test")];
  for (let position = 0; position <= count * 1000; position += 500) {
    parts.push(streamInfo(position));
    if (position % 1000 === 0) parts.push(index(position + 10, 40, 5 + position * 12));
    parts.push(Array(500).fill(96));
  }
  return [...parts, streamEnd(count * 1000 + 500), EOF];
}
