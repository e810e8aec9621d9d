import vssp from "../../../../examples/synthetic.k5?url";
import stf from "../../../../examples/synthetic.stf?url";
import tpc5 from "../../../../examples/synthetic.tpc5?url";
import icecube from "../../../../examples/synthetic-hitspool.dat?url";
import kryoflux from "../../../../examples/synthetic-track00.0.raw?url";

export const SAMPLES = [
  { label: "STF", name: "synthetic.stf", url: stf },
  { label: "KryoFlux", name: "synthetic-track00.0.raw", url: kryoflux },
  { label: "TPC5", name: "synthetic.tpc5", url: tpc5 },
  { label: "VSSP", name: "synthetic.k5", url: vssp },
  { label: "IceCube", name: "synthetic-hitspool.dat", url: icecube },
];
