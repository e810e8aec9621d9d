import { decodeTpc5, encodeTpc5, openTpc5 } from "@caps/tpc5";
import type { Target } from "../target.ts";

function recording(compression: number): Promise<Uint8Array> {
  const physical = Array.from({ length: 600 }, (_, i) => Math.sin(i / 9));
  const blocks = [{ sampleRateHz: 1e6, startTime: "2026-01-01T12:00:00.0000000+01:00", physical }];
  return encodeTpc5(
    {
      log: { attributes: [{ name: "Gauge", text: "350 Ω" }] },
      channels: [
        { name: "Force", unit: "kN", rangeMin: -1, rangeMax: 1, blocks },
        { name: "Sum", kind: "calculated", blocks },
      ],
    },
    { compression },
  );
}

export const tpc5: Target = {
  fullCount: 20_000,
  seeds: () => Promise.all([recording(0), recording(3)]),
  async read(bytes, recover) {
    await decodeTpc5(bytes, { recover });
    if (!recover) return;
    const reader = await openTpc5(bytes, { recover });
    try {
      for (const block of reader.channels.flatMap(({ blocks }) => blocks)) {
        await block.readOverview({ width: 3 });
        await block.verify();
      }
    } finally {
      await reader.close();
    }
  },
};
