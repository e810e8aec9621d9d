/**
 * Read and write TPC5 and TPS5 files on disk.
 * @module @caps/tpc5/node
 */
export { fileSource } from "@caps/core/node";
export { createTpc5FileWriter, openTpc5File } from "./open-file.ts";
