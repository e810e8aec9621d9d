import type { Format } from "../format.ts";
import { kryoflux } from "./kryoflux.ts";

/** Those with a firm signature come first. */
export const FORMATS: readonly Format[] = [kryoflux];
