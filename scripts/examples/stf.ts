import { encodeStf } from "@caps/stf";

/** 1 MHz sampling of a UART at 50,000 baud, an SPI-like clock, and a 4-bit count of the bytes sent. */
export function stfSample(): Uint8Array {
  const samplesPerBit = 20;
  const samples = [...new TextEncoder().encode("Synthetic sample")].flatMap((byte, count) => {
    const line = [1, 1, 0, ...Array.from({ length: 8 }, (_, bit) => (byte >> bit) & 1), 1];
    return line.flatMap((tx, slot) => {
      const isData = slot >= 3 && slot < 11;
      return Array.from({ length: samplesPerBit }, (_, i) => {
        const clock = isData && i >= samplesPerBit / 2;
        return tx | (Number(clock) << 1) | (Number(!isData) << 2) | (count << 4);
      });
    });
  });
  return encodeStf({
    samples,
    samplePeriodNs: 1000,
    triggerSample: 2 * samplesPerBit,
    createdAtSeconds: Date.UTC(2026, 0, 1) / 1000,
    inputs: ["TX", "CLK", "CS#", "", "D0", "D1", "D2", "D3"],
    traces: [
      { name: "TX", inputs: [0] },
      { name: "CLK", inputs: [1] },
      { name: "CS#", inputs: [2] },
      { name: "COUNT", inputs: [4, 5, 6, 7] },
    ],
    settings: [["Note", "Synthetic sample, not a recording"]],
  });
}
