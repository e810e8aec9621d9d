import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../../", import.meta.url));
const corpus = resolve(root, process.env.CAPS_CORPUS ?? "../shared/corpus");

/** Whether the conformance corpus is on this machine. */
export const hasCorpus = existsSync(join(corpus, "README.md"));

/** The full path of a corpus file or folder. */
export const corpusPath = (path: string): string => join(corpus, path);

/** A corpus file's bytes. */
export const readCorpus = (path: string): Uint8Array =>
  new Uint8Array(readFileSync(corpusPath(path)));

/** A corpus JSON file, parsed. */
export const readCorpusJson = <Content>(path: string): Content =>
  JSON.parse(readFileSync(corpusPath(path), "utf8"));
