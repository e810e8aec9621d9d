export type Range = [min: number, max: number];

/** The visible part of a horizontal axis. Plots that share one zoom and pan together. */
export interface Axis {
  label: string;
  /** An SI unit, which takes a prefix; or empty. */
  unit: string;
  extent: Range;
  /** The narrowest range to zoom in to. */
  minSpan: number;
  range: Range;
  listeners: Set<() => unknown>;
}

export function createAxis(label: string, unit: string, extent: Range, minSpan: number): Axis {
  const wide: Range = [extent[0], Math.max(extent[1], extent[0] + minSpan)];
  return { label, unit, extent: wide, minSpan, range: wide, listeners: new Set() };
}

function show(axis: Axis, min: number, span: number): void {
  const start = Math.max(Math.min(min, axis.extent[1] - span), axis.extent[0]);
  axis.range = [start, Math.min(start + span, axis.extent[1])];
  for (const listener of axis.listeners) listener();
}

/** Scales the range by `factor`, keeping still the point that is `share` of the way across. */
function zoom(axis: Axis, factor: number, share = 0.5): void {
  const [min, max] = axis.range;
  const span = Math.min(
    Math.max((max - min) * factor, axis.minSpan),
    axis.extent[1] - axis.extent[0],
  );
  show(axis, min + share * (max - min - span), span);
}

function pan(axis: Axis, share: number): void {
  const [min, max] = axis.range;
  show(axis, min + share * (max - min), max - min);
}

const KEYS: Record<string, (axis: Axis) => void> = {
  ArrowLeft: (axis) => pan(axis, -0.2),
  ArrowRight: (axis) => pan(axis, 0.2),
  "+": (axis) => zoom(axis, 0.5),
  "=": (axis) => zoom(axis, 0.5),
  "-": (axis) => zoom(axis, 2),
  "0": (axis) => zoom(axis, Infinity),
};

/** Lets the pointer over `area`, and the keys while `frame` has the focus, move the axis. */
export function steer(axis: Axis, frame: HTMLElement, area: HTMLElement): void {
  frame.onkeydown = (event) => {
    if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    KEYS[event.key](axis);
  };
  area.onwheel = (event) => {
    // Until a plot is chosen, the wheel scrolls the page. A pinch comes as a wheel with Ctrl.
    if (document.activeElement !== frame && !event.ctrlKey) return;
    event.preventDefault();
    zoom(
      axis,
      2 ** Math.max(Math.min(event.deltaY / 150, 1), -1),
      event.offsetX / area.clientWidth,
    );
  };
  area.ondblclick = () => zoom(axis, Infinity);
  area.onpointerdown = ({ pointerId }) => {
    frame.focus({ preventScroll: true });
    area.setPointerCapture(pointerId);
  };
  area.onpointermove = ({ pointerId, movementX }) => {
    if (area.hasPointerCapture(pointerId)) pan(axis, -movementX / area.clientWidth);
  };
}
