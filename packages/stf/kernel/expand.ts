// AssemblyScript: the quick way through a sound LZO1X stream, whose instructions are described in
// `src/lzo/decompress.ts`. It only says that a stream failed; the TypeScript decoder then says why.
// Copies run in 16-byte steps, so both buffers need that much room beyond their ends.

const FAILED = -1;

/** Returns the length of the output. The byte after the input must not be zero. */
export function expand(input: usize, inputLength: i32, output: usize, capacity: i32): i32 {
  const end = input + inputLength;
  const outputEnd = output + capacity;
  let from = input;
  let to = output;
  let literals: usize = load<u8>(from) > 17 ? <usize>load<u8>(from++) - 17 : 0;

  while (true) {
    if (from + literals + 3 > end || to + literals > outputEnd) return FAILED;
    copyBlocks(from, to, literals);
    from += literals;
    to += literals;

    const code = <usize>load<u8>(from++);
    let length: usize;
    let distance: usize;
    if (code >= 64) {
      length = (code >> 5) + 1;
      distance = ((<usize>load<u8>(from++)) << 3) + ((code >> 2) & 7) + 1;
      literals = code & 3;
    } else if (code < 16 && literals > 0) {
      length = literals < 4 ? 2 : 3;
      distance = ((<usize>load<u8>(from++)) << 2) + (code >> 2) + (literals < 4 ? 1 : 2049);
      literals = code & 3;
    } else {
      const lengthMask: usize = code >= 32 ? 31 : code >= 16 ? 7 : 15;
      length = code & lengthMask;
      if (length === 0) {
        for (length = lengthMask; load<u8>(from) === 0; from++) length += 255;
        length += load<u8>(from++);
      }
      if (code < 16) {
        literals = length + 3;
        continue;
      }
      const operand = <usize>load<u16>(from);
      from += 2;
      length += 2;
      distance = (operand >> 2) + (code >= 32 ? 1 : 16384 + ((code & 8) << 11));
      literals = operand & 3;
      if (code < 32 && distance === 16384) return from === end ? <i32>(to - output) : FAILED;
    }

    if (distance > to - output || to + length > outputEnd) return FAILED;
    // A match that overlaps itself repeats, so each copy of its period doubles the usable distance.
    for (; distance < 16 && distance < length; distance *= 2) {
      v128.store(to, v128.load(to - distance));
      to += distance;
      length -= distance;
    }
    copyBlocks(to - distance, to, length);
    to += length;
  }
}

function copyBlocks(from: usize, to: usize, length: usize): void {
  v128.store(to, v128.load(from));
  for (let i: usize = 16; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}
