import type { Capture, CaptureFile } from "../capture.ts";

/** Such as track00.0.raw. Streams with one folder and prefix are one disk. */
const TRACK_NAME = /\d\d\.[01]\.raw(\.gz)?$/i;

/** Sorts files into captures. Each `name` is a path. */
export function groupFiles(files: CaptureFile[]): Capture[] {
  const groups = new Map<string, CaptureFile[]>();
  for (const file of files) {
    const key = file.name.replace(TRACK_NAME, "*.raw");
    groups.set(key, [...(groups.get(key) ?? []), file]);
  }
  const captures = Array.from(groups, ([key, group]) => ({
    name: group.length > 1 ? key : group[0].name,
    files: group,
  }));
  // A disk comes before the log files that lie beside it.
  return captures.sort((a, b) => b.files.length - a.files.length);
}

export const chosenFiles = (files: Iterable<File>): CaptureFile[] =>
  Array.from(files, (file) => ({ name: file.webkitRelativePath || file.name, content: file }));

async function filesUnder(entry: FileSystemEntry): Promise<CaptureFile[]> {
  if (entry.isFile) {
    const content = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject),
    );
    return [{ name: entry.fullPath.slice(1), content }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: CaptureFile[] = [];
  // A reader gives up to a hundred entries at a time.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (entries.length === 0) return files;
    for (const child of entries) files.push(...(await filesUnder(child)));
  }
}

export async function droppedFiles({ items, files }: DataTransfer): Promise<CaptureFile[]> {
  const entries = Array.from(items).flatMap((item) => item.webkitGetAsEntry() ?? []);
  return entries.length > 0
    ? (await Promise.all(entries.map(filesUnder))).flat()
    : chosenFiles(files);
}

/** The files that `caps view` was given. On a static site the list is empty. */
export async function servedFiles(): Promise<CaptureFile[]> {
  const listed: { name: string; url: string }[] = await (await fetch("captures.json")).json();
  return listed.map(({ name, url }) => ({ name, content: new URL(url, location.href).href }));
}
