import type { Remote } from "comlink";
import { type Axis, createAxis } from "../../page/axis.ts";
import { chooser, h } from "../../page/dom.ts";
import { addPlot } from "../../page/plot.ts";
import type { OpenedTpc5, Trace } from "./read-tpc5.ts";

const CHANNELS_PER_PAGE = 8;

function axisOver(traces: Trace[], label: string, unit: string): Axis {
  const starts = traces.map(({ first }) => first);
  const ends = traces.map(({ first, step, sampleCount }) => first + (sampleCount - 1) * step);
  const finest = Math.min(...traces.map(({ step }) => step));
  return createAxis(label, unit, [Math.min(...starts), Math.max(...ends)], 8 * finest);
}

export async function show(parent: HTMLElement, opened: Remote<OpenedTpc5>): Promise<void> {
  const traces = await opened.traces;
  const blockCount = traces.reduce((most, { length }) => Math.max(most, length), 0);
  const pages = Array.from(
    { length: Math.ceil(traces.length / CHANNELS_PER_PAGE) },
    (_, i) =>
      `${i * CHANNELS_PER_PAGE} to ${Math.min((i + 1) * CHANNELS_PER_PAGE, traces.length) - 1}`,
  );
  const [blockList, blockSelect] = chooser(
    "Block",
    [...Array(blockCount).keys()].map(String),
    showBlock,
  );
  const [pageList, pageSelect] = chooser("Channels", pages, showBlock);
  const plots = h("div");
  parent.append(
    h("div", { className: "controls" }, blockList, pages.length > 1 ? pageList : ""),
    plots,
  );

  function showBlock(): void {
    const [block, first] = [
      blockSelect.selectedIndex,
      pageSelect.selectedIndex * CHANNELS_PER_PAGE,
    ];
    const shown = traces
      .slice(first, first + CHANNELS_PER_PAGE)
      .flatMap((blocks, i) => (blocks[block] ? { ...blocks[block], channel: first + i } : []));
    const time = axisOver(
      shown.filter(({ isTimed }) => isTimed),
      "Time",
      "s",
    );
    plots.replaceChildren(shown.length > 0 ? "" : "There are no samples here.");
    for (const trace of shown) {
      const { name, unit, channel, step, sampleCount, trigger } = trace;
      const sampleAt = (x: number): number =>
        Math.min(Math.max(Math.floor((x - trace.first) / step), 0), sampleCount);
      addPlot(plots, {
        title: name,
        axis: trace.isTimed ? time : axisOver([trace], "Index", ""),
        yLabel: unit,
        series: [unit || "Value"],
        trigger,
        async load([min, max], pixels) {
          const [start, end] = [sampleAt(min), sampleAt(max + 2 * step)];
          const { samples, values } = await opened.read(channel, block, start, end - start, pixels);
          return { x: samples.map((sample) => trace.first + sample * step), series: [values] };
        },
      });
    }
  }
  showBlock();
}
