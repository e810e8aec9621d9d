import { decodeLatin1 } from "@caps/core";
import type { StfEncoding } from "./types.ts";

// The characters from byte 0x80 up, as far as each code page differs from Latin-1. Unassigned bytes
// map to themselves, so none is lost. TextDecoder cannot encode, and Node 20's gets 1252 wrong.
const HIGH_CHARACTERS: Record<StfEncoding, string> = {
  latin1: "",
  "windows-1250":
    "€\x81‚\x83„…†‡\x88‰Š‹ŚŤŽŹ\x90‘’“”•–—\x98™š›śťžź\xa0ˇ˘Ł¤Ą¦§¨©Ş«¬\xad®Ż°±˛ł´µ¶·¸ąş»Ľ˝ľżŔÁÂĂÄĹĆÇČÉĘËĚÍÎĎĐŃŇÓÔŐÖ×ŘŮÚŰÜÝŢßŕáâăäĺćçčéęëěíîďđńňóôőö÷řůúűüýţ˙",
  "windows-1252": "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ",
};

function highCharacters(encoding: StfEncoding): string {
  if (Object.hasOwn(HIGH_CHARACTERS, encoding)) return HIGH_CHARACTERS[encoding];
  throw new RangeError(
    `encoding must be one of ${Object.keys(HIGH_CHARACTERS).join(", ")}, but is ${encoding}.`,
  );
}

const characterOf = (byte: number, high: string): string =>
  high[byte - 0x80] ?? String.fromCharCode(byte);

export function decodeText(bytes: Uint8Array, encoding: StfEncoding): string {
  const high = highCharacters(encoding);
  return decodeLatin1(bytes).replace(/[\x80-\xff]/g, (byte) =>
    characterOf(byte.charCodeAt(0), high),
  );
}

export function encodeText(field: string, text: string, encoding: StfEncoding): Uint8Array {
  const high = highCharacters(encoding);
  return Uint8Array.from(text, (character) => {
    const byte = high.includes(character)
      ? 0x80 + high.indexOf(character)
      : character.charCodeAt(0);
    if (byte <= 0xff && characterOf(byte, high) === character) return byte;
    throw new RangeError(
      `${field} holds "${character}", which ${encoding} does not have. Choose another encoding.`,
    );
  });
}

/** Replaces each `%XX` by the character of that byte, once: `%2541` is `%41`. */
export function unescapeName(text: string, encoding: StfEncoding): string {
  const high = highCharacters(encoding);
  return text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) =>
    characterOf(Number.parseInt(hex, 16), high),
  );
}

/** Escapes the separators, quotes, and everything outside printable ASCII. */
export function escapeName(field: string, name: string, encoding: StfEncoding): string {
  return name.replace(/[%;:="]|[^ -~]/gu, (character) => {
    const [byte] = encodeText(field, character, encoding);
    return `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  });
}
