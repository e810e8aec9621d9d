/**
 * Open K5 files in Node.
 * @module @caps/vssp/node
 */
export { fileSource } from "@caps/core/node";
export { openVsspFile } from "./open-file.ts";
