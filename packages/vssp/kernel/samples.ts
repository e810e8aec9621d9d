// AssemblyScript: unpacks and packs samples, sixteen at a time. Loops run to the next multiple of
// sixteen, so every buffer needs room beyond its end. `src/simd.ts` lays the memory out.

/** Writes one channel's codes, a byte each. `bit` is where its first sample starts in `payload`. */
export function extractCodes(
  payload: usize,
  bit: i32,
  strideBits: i32,
  bits: i32,
  codes: usize,
  count: i32,
): void {
  if (strideBits < 8) extractDense(payload, bit, strideBits, bits, codes, count);
  else extractSparse(payload + (bit >> 3), bit & 7, strideBits >> 3, bits, codes, count);
}

/** A byte holds several samples of the channel. */
function extractDense(
  payload: usize,
  bit: i32,
  strideBits: i32,
  bits: i32,
  codes: usize,
  count: i32,
): void {
  const mask = (1 << bits) - 1;
  const lanes = memory.data(48, 16);
  for (let lane = 0; lane < 16; lane++) {
    const position = bit + lane * strideBits;
    store<u8>(lanes + lane, position >> 3);
    store<u8>(lanes + lane, mask << (position & 7), 16);
    // With all but one field masked off, a nibble stands for that field's code.
    store<u8>(lanes + lane, lane > 0 ? lane >> (ctz(lane) & -bits) : 0, 32);
  }
  const byteOfLane = v128.load(lanes);
  const fieldOfLane = v128.load(lanes, 16);
  const codeOfNibble = v128.load(lanes, 32);
  const lowNibble = i8x16.splat(15);
  for (const end = codes + count; codes < end; codes += 16, payload += 2 * strideBits) {
    const fields = v128.and(i8x16.swizzle(v128.load(payload), byteOfLane), fieldOfLane);
    const nibbles = v128.and(v128.or(fields, i16x8.shr_u(fields, 4)), lowNibble);
    v128.store(codes, i8x16.swizzle(codeOfNibble, nibbles));
  }
}

/** Each sample of the channel is in a byte of its own, `stride` bytes after the last. */
function extractSparse(
  payload: usize,
  shift: i32,
  stride: i32,
  bits: i32,
  codes: usize,
  count: i32,
): void {
  const lowBits = (1 << bits) - 1;
  const mask = i8x16.splat(<i8>lowBits);
  for (const end = codes + count; codes < end; codes += 16, payload += 16 * stride) {
    let bytes: v128;
    if (stride === 1) bytes = v128.load(payload);
    else if (stride === 2) bytes = everySecond(payload);
    else if (stride === 4) bytes = everyFourth(payload);
    else if (stride === 8) bytes = everyEighth(payload);
    else bytes = evenBytes(everyEighth(payload), everyEighth(payload + 128));
    v128.store(codes, v128.and(i16x8.shr_u(bytes, shift), mask));
  }
}

function evenBytes(first: v128, second: v128): v128 {
  const low = i16x8.splat(0xff);
  return i8x16.narrow_i16x8_u(v128.and(first, low), v128.and(second, low));
}

function everySecond(at: usize): v128 {
  return evenBytes(v128.load(at), v128.load(at, 16));
}

function everyFourth(at: usize): v128 {
  return evenBytes(everySecond(at), everySecond(at + 32));
}

function everyEighth(at: usize): v128 {
  return evenBytes(everyFourth(at), everyFourth(at + 64));
}

/** Writes the level of each code. */
export function lookUpLevels(codes: usize, levels: usize, output: usize, count: i32): void {
  for (const end = codes + count; codes < end; codes += 4, output += 16) {
    let four = v128.load32_zero(levels + 4 * <usize>load<u8>(codes));
    four = v128.load32_lane(levels + 4 * <usize>load<u8>(codes, 1), four, 1);
    four = v128.load32_lane(levels + 4 * <usize>load<u8>(codes, 2), four, 2);
    v128.store(output, v128.load32_lane(levels + 4 * <usize>load<u8>(codes, 3), four, 3));
  }
}

/** As `lookUpLevels`, for up to four levels: they fit one register, where a swizzle picks them. */
export function lookUpFewLevels(codes: usize, levels: usize, output: usize, count: i32): void {
  const table = v128.load(levels);
  const byteInLevel = i32x4.splat(0x03020100);
  for (const end = codes + count; codes < end; codes += 16, output += 64) {
    const offsets = i16x8.shl(v128.load(codes), 2);
    const low = i8x16.shuffle(offsets, offsets, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7);
    const high = i8x16.shuffle(
      offsets,
      offsets,
      8,
      8,
      9,
      9,
      10,
      10,
      11,
      11,
      12,
      12,
      13,
      13,
      14,
      14,
      15,
      15,
    );
    v128.store(output, i8x16.swizzle(table, v128.or(doubleLow(low), byteInLevel)));
    v128.store(output, i8x16.swizzle(table, v128.or(doubleHigh(low), byteInLevel)), 16);
    v128.store(output, i8x16.swizzle(table, v128.or(doubleLow(high), byteInLevel)), 32);
    v128.store(output, i8x16.swizzle(table, v128.or(doubleHigh(high), byteInLevel)), 48);
  }
}

function doubleLow(words: v128): v128 {
  return i16x8.shuffle(words, words, 0, 0, 1, 1, 2, 2, 3, 3);
}

function doubleHigh(words: v128): v128 {
  return i16x8.shuffle(words, words, 4, 4, 5, 5, 6, 6, 7, 7);
}

/** Writes, for each of 256 bytes, the levels of the four 2-bit codes in it. */
export function buildRows(levels: usize, rows: usize): void {
  for (let i: usize = 0; i < 1024; i++)
    store<f32>(rows + 4 * i, load<f32>(levels + 4 * (((i >> 2) >> (2 * (i & 3))) & 3)));
}

/** Writes the row of each of `count` bytes. */
export function lookUpRows(bytes: usize, rows: usize, output: usize, count: i32): void {
  for (const end = bytes + count; bytes < end; bytes += 4, output += 64) {
    v128.store(output, v128.load(rows + 16 * <usize>load<u8>(bytes)));
    v128.store(output, v128.load(rows + 16 * <usize>load<u8>(bytes, 1)), 16);
    v128.store(output, v128.load(rows + 16 * <usize>load<u8>(bytes, 2)), 32);
    v128.store(output, v128.load(rows + 16 * <usize>load<u8>(bytes, 3)), 48);
  }
}

/** Joins each pair of bytes into one, the second `bits` above the first, in place. */
export function joinPairs(codes: usize, bits: i32, count: i32): void {
  for (let from = codes, to = codes; from < codes + count; from += 32, to += 16) {
    const first = v128.load(from);
    const second = v128.load(from, 16);
    v128.store(
      to,
      evenBytes(
        v128.or(first, i16x8.shr_u(first, 8 - bits)),
        v128.or(second, i16x8.shr_u(second, 8 - bits)),
      ),
    );
  }
}

/** Shifts `codes` up and adds them to `sum`. Returns whether all of them fit in `bits`. */
export function addCodes(sum: usize, codes: usize, shift: i32, bits: i32, count: i32): bool {
  let seen = i8x16.splat(0);
  for (const end = codes + count; codes < end; codes += 16, sum += 16) {
    const sixteen = v128.load(codes);
    seen = v128.or(seen, sixteen);
    v128.store(sum, v128.or(v128.load(sum), i16x8.shl(sixteen, shift)));
  }
  const highBits = -1 << bits;
  return !v128.any_true(v128.and(seen, i8x16.splat(<i8>highBits)));
}

/** Copies `count` bytes to every `stride`th place. */
export function scatter(bytes: usize, output: usize, stride: i32, count: i32): void {
  for (const end = bytes + count; bytes < end; bytes++, output += stride)
    store<u8>(output, load<u8>(bytes));
}
