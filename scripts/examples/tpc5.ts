import { encodeTpc5 } from "@caps/tpc5";
import { createRandom } from "@support/random";

/** An impact: a measured force that rings down, with a marker at the trigger, and a calculated strain. */
export function tpc5Sample(): Promise<Uint8Array> {
  const random = createRandom(5);
  const header = {
    sampleRateHz: 1e6,
    triggerSample: 4000,
    triggerTimeSeconds: 0.25,
    startTime: "2026-01-01T12:00:00.0000000+01:00",
  };
  const ringing = (length: number, hertz: number): number[] =>
    Array.from({ length }, (_, i) => {
      const seconds = Math.max(i - header.triggerSample, 0) / header.sampleRateHz;
      return Math.exp(-seconds / 0.004) * Math.sin(2 * Math.PI * hertz * seconds);
    });
  const words = ringing(20_000, 1500).map(
    (value, i) =>
      4 * Math.round(8192 + 7000 * value + 12 * random.gaussian()) +
      Number(i >= header.triggerSample),
  );
  const strain = ringing(20_000, 400).map((value) => Math.round(250 * value));
  // HDF5 stamps objects with the time, which would change the file on every run.
  Date.now = () => Date.UTC(2026, 0);
  return encodeTpc5(
    {
      creator: "caps synthetic sample",
      log: { attributes: [{ name: "Origin", text: "Synthetic sample, not a recording" }] },
      channels: [
        {
          name: "Force",
          unit: "kN",
          rangeMin: -10,
          rangeMax: 10,
          markerNames: ["Fired", "M2"],
          blocks: [{ ...header, raw: words }],
        },
        { name: "Strain", unit: "µm/m", blocks: [{ ...header, physical: strain }] },
      ],
    },
    { compression: 3 },
  );
}
