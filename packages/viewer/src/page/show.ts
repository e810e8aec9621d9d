import type { Diagnostic } from "@caps/core";
import { proxy, type Remote, wrap } from "comlink";
import type { Capture, FormatName, Opened } from "../capture.ts";
import { number } from "../units.ts";
import type { WorkerApi } from "../worker/main.ts";
import { facts, find, h, latestOnly } from "./dom.ts";

/** A format's page half. It alone knows what its worker half returned. */
interface View {
  show(parent: HTMLElement, opened: never): Promise<void>;
}

const VIEWS: Record<FormatName, () => Promise<View>> = {
  stf: () => import("../formats/stf/show-stf.ts"),
  kryoflux: () => import("../formats/kryoflux/show-kryoflux.ts"),
  tpc5: () => import("../formats/tpc5/show-tpc5.ts"),
  vssp: () => import("../formats/vssp/show-vssp.ts"),
  "icecube-delta": () => import("../formats/icecube-delta/show-icecube-delta.ts"),
};

let current: Worker | undefined;

export function showFailure(heading: string, error: unknown): void {
  // The viewer always recovers what it can, so that advice would mislead.
  const message = (error instanceof Error ? error.message : String(error)).replace(
    / Use the recover option.*/,
    "",
  );
  find("#status").replaceChildren(
    h("p", { className: "failure", role: "alert" }, h("strong", {}, heading), " ", message),
  );
}

function diagnosticList(diagnostics: Diagnostic[]): HTMLElement {
  if (diagnostics.length === 0) return h("p", {}, "Nothing wrong in what has been read.");
  const items = diagnostics.map(({ severity, code, offset, message }) =>
    h(
      "li",
      { className: severity },
      h("strong", {}, `${severity}: ${code}`),
      offset === null ? " " : ` at byte ${number(offset)}. `,
      message,
    ),
  );
  return h("ul", {}, ...items);
}

async function layOut(name: string, opened: Remote<Opened>): Promise<HTMLElement[]> {
  const notice = h(
    "p",
    { className: "failure", hidden: true },
    "This capture is damaged. Only what is intact is shown: see the diagnostics.",
  );
  const view = h("section", { className: "view" }, notice);
  const list = h("div", { className: "diagnostics" });
  // A lazy reader finds damage only as it reads.
  const refresh = latestOnly(async () => {
    const diagnostics = await opened.diagnostics();
    notice.hidden = diagnostics.every(({ severity }) => severity !== "error");
    list.replaceChildren(diagnosticList(diagnostics));
  });
  view.addEventListener("plotted", refresh);
  await refresh();
  const rows = [["Format", await opened.title] satisfies [string, string], ...(await opened.rows)];
  return [
    view,
    h(
      "aside",
      {},
      h("h2", { title: name }, name.replace(/.*[/\\]/s, "")),
      facts(rows),
      h("h3", {}, "Diagnostics"),
      list,
    ),
  ];
}

/** Replaces whatever is shown, or still loading, with a capture. */
export async function showCapture({ name, files }: Capture): Promise<void> {
  current?.terminate();
  const worker = new Worker(new URL("../worker/main.ts", import.meta.url), { type: "module" });
  current = worker;
  worker.onerror = ({ message }) =>
    showFailure(`Cannot show ${name}.`, message ?? "The decoder did not start.");
  const bar = h("progress");
  find("#status").replaceChildren(h("label", {}, `Reading ${name} `, bar));
  find("main").replaceChildren();
  document.title = `${name} - caps viewer`;
  try {
    const api = wrap<WorkerApi>(worker);
    const format = await api.open(
      files,
      proxy((value) => void Object.assign(bar, { value })),
    );
    const [{ show }, opened] = await Promise.all([VIEWS[format](), api.opened()]);
    const parts = await layOut(name, opened);
    if (current !== worker) return;
    find("main").replaceChildren(...parts);
    find("#status").replaceChildren();
    await show(parts[0], opened as never);
  } catch (error) {
    if (current === worker) showFailure(`Cannot show ${name}.`, error);
  }
}
