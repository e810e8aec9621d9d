/**
 * Read a folder of KryoFlux streams in Node.
 * @module @caps/kryoflux/node
 */
export { readKryofluxDisk } from "./read-disk.ts";
