import { CapsError } from "@caps/core";
import { UsageError } from "./failure.ts";
import type { Format, Job } from "./format.ts";
import { FORMATS } from "./formats/index.ts";

/** The format that `--format` names, or else the one that recognises the input's content. */
export async function chooseFormat({ input, flags }: Job): Promise<Format> {
  const named = FORMATS.find(({ name, impliedByTarget }) =>
    flags.format ? name === flags.format : flags.to && impliedByTarget === flags.to,
  );
  if (named && input.isFolder && !named.readsFolders) {
    throw new UsageError(`This is a folder, and ${named.name} input is a file.`);
  }
  if (named) return named;

  const isLikely = (format: Format): number =>
    Number(
      input.isFolder
        ? format.readsFolders === true
        : format.likelyFirstBytes.includes(input.head[0]),
    );
  for (const format of FORMATS.toSorted((a, b) => isLikely(b) - isLikely(a))) {
    if (await format.recognise(input)) return format;
  }
  const start = Buffer.from(input.head.subarray(0, 8))
    .toString("hex")
    .replace(/..(?!$)/g, "$& ");
  const names = FORMATS.filter(({ impliedByTarget }) => !impliedByTarget)
    .map(({ name }) => name)
    .join(", ");
  throw new CapsError({
    format: "cli",
    code: "unrecognised",
    message:
      input.size === 0
        ? "The file is empty."
        : `The file starts with ${start} and is none of ${names}. If its start is damaged, name it with --format.`,
  });
}
