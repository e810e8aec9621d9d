import { h } from "../../page/dom.ts";
import type { TrackSummary } from "./read-kryoflux.ts";

function withStatus<Element extends HTMLElement>(element: Element, status: string): Element {
  element.dataset.status = status;
  return element;
}

/** A track's sectors, in the order they pass the head. */
export const sectorChips = ({ sectors }: TrackSummary): HTMLElement[] =>
  sectors.map(({ id, status }) =>
    withStatus(h("span", { className: "sector" }, `${id}: ${status}`), status),
  );

/** A row for each head and a column for each cylinder. Also returns each track's button. */
export function sectorMap(
  tracks: TrackSummary[],
  choose: (track: number) => unknown,
): [map: HTMLElement, buttons: HTMLElement[]] {
  const buttons = tracks.map(({ cylinder, head, encoding, sectors }, i) => {
    const good = sectors.filter(({ status }) => status === "ok").length;
    const title = `Cylinder ${cylinder}, head ${head}: ${encoding}, ${good} of ${sectors.length} sectors good`;
    // The keyboard has the list of tracks, in place of a stop for each.
    const properties = { title, tabIndex: -1, onclick: () => choose(i) };
    return h("button", properties, ...sectors.map(({ status }) => withStatus(h("i"), status)));
  });
  const cylinders = [...new Set(tracks.map(({ cylinder }) => cylinder))];
  const rows = [...new Set(tracks.map(({ head }) => head))].sort().map((head) => {
    const cells = cylinders.map(
      (cylinder) =>
        buttons[tracks.findIndex((track) => track.cylinder === cylinder && track.head === head)] ??
        h("button", { disabled: true, title: `Cylinder ${cylinder}, head ${head}: no stream` }),
    );
    return h("div", { className: "sector-map" }, h("span", {}, `Head ${head}`), ...cells);
  });
  const across =
    cylinders.length > 1
      ? `Cylinders ${cylinders[0]} to ${cylinders.at(-1)}, left to right`
      : `Cylinder ${cylinders[0]}`;
  const key = `${across}. Green: good; amber: weak or no data; red: bad; grey: no sectors.`;
  return [
    h("div", {}, h("h2", {}, "Sector map"), ...rows, h("p", { className: "note" }, key)),
    buttons,
  ];
}
