/**
 * LZO1X, the compression of STF records: bare streams with no header and no stored size.
 * @module @caps/stf/lzo
 */
export { compress } from "./compress.ts";
export { decompress } from "./decompress.ts";
