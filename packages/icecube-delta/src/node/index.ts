/**
 * Stream hit files in Node.
 * @module @caps/icecube-delta/node
 */
export { readHitsFile } from "./read-file.ts";
