// Writes the samples in examples/. Every signal is invented, and the output is the same on each run.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { icecubeDeltaSample } from "./icecube-delta.ts";
import { kryofluxSample } from "./kryoflux.ts";
import { stfSample } from "./stf.ts";
import { tpc5Sample } from "./tpc5.ts";
import { vsspSample } from "./vssp.ts";

const samples: Record<string, Uint8Array> = {
  "synthetic-track00.0.raw": kryofluxSample(),
  "synthetic.stf": stfSample(),
  "synthetic-hitspool.dat": icecubeDeltaSample(),
  "synthetic.k5": vsspSample(),
  "synthetic.tpc5": await tpc5Sample(),
};

for (const [name, bytes] of Object.entries(samples)) {
  mkdirSync(dirname(`examples/${name}`), { recursive: true });
  writeFileSync(`examples/${name}`, bytes);
}
