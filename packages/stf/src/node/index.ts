/**
 * Open STF files in Node.
 * @module @caps/stf/node
 */
export { openStfFile } from "./open-file.ts";
