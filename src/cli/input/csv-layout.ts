// Works out, from the start of a CSV file, what separates its cells and where its table begins.
import { CommandError } from "../errors.js";
import type { Options } from "../options.js";
import { heightOf, rowsOf } from "./csv-dialect.js";

export interface Layout {
  delimiter: string;
  /** How many lines come before the table. */
  skippedLines: number;
}

const DELIMITERS = [",", ";", "\t", "|"];

const isFilled = (cell: string): boolean => cell !== "";
const isNumeric = (cell: string): boolean => /^-?[\d.,]+$/.test(cell);

interface Candidate {
  delimiter: string;
  rows: string[][];
  /** The commonest number of cells, and how many rows have it. */
  width: number;
  agreeing: number;
  /** Whether a row of that width has nothing that looks like a number. */
  hasHeader: boolean;
}

function tryDelimiter(sample: string, delimiter: string): Candidate {
  const rows = rowsOf(sample, delimiter);
  const filled = rows.filter((row) => row.some(isFilled));
  const counts = new Map<number, number>();
  for (const { length } of filled) counts.set(length, (counts.get(length) ?? 0) + 1);
  const [width, agreeing] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [1, 0];
  const first = filled.find((row) => row.length === width) ?? [];
  const otherDelimiters = DELIMITERS.filter((other) => other !== delimiter && other !== ",");
  const hasHeader = !first.some((cell) => isNumeric(cell) || otherDelimiters.some((d) => cell.includes(d)));
  return { delimiter, rows, width, agreeing, hasHeader };
}

/** Titles and notes fill only the first cell, although a spreadsheet pads them to the table's width. */
function linesBeforeHeader({ rows, width, agreeing, hasHeader }: Candidate): number {
  const header = rows.findIndex((row) => row.slice(1).some(isFilled));
  // In one column, `name` above `Smith, Ann` is no title.
  if (header < 0 || width === 1 || (agreeing < 2 && !hasHeader)) return 0;
  const isPadded = rows.slice(0, header).some((row) => row.length > 1 && row.some(isFilled));
  // Nor is a padded row above numbers: it is a header that names only its first column.
  if (isPadded && rows[header].some(isNumeric) && rows[header - 1].some(isFilled)) return 0;
  const lines = rows.slice(0, header).reduce((sum, row) => sum + heightOf(row), 0);
  const [names, next = [], third = []] = rows.slice(header);
  // Merged cells leave gaps in a row of headings, which stands above the real names.
  const hasGaps = names.slice(1, names.findLastIndex(isFilled)).includes("");
  if (hasGaps && next.every(isFilled) && !next.some(isNumeric) && third.some(isNumeric)) {
    throw new CommandError(
      "the header seems to have two rows; give the line of the names with --csv-header",
      lines + 1,
    );
  }
  return lines;
}

export function layoutOf(start: string, flags: Options["flags"]): Layout {
  // Excel's way to name the delimiter.
  const declared = /^"?sep=(.)"?\n/i.exec(start)?.[1];
  const header = flags["csv-header"];
  const known = header === undefined || header === "0" ? Number(declared !== undefined) : Number(header) - 1;
  const sample = start.split("\n").slice(known).join("\n");
  const named = flags["csv-delimiter"]?.replace(/^(tab|\\t)$/, "\t") ?? declared;
  const candidates = (named ? [named] : DELIMITERS).map((delimiter) => tryDelimiter(sample, delimiter));
  const [best = candidates[0]] = candidates
    .filter(({ width }) => width > 1)
    .sort((a, b) => Number(b.hasHeader) - Number(a.hasHeader) || b.agreeing - a.agreeing || b.width - a.width);
  // One column of decimal commas would otherwise be two columns under a title.
  const delimiter = !named && /^[^,;\t|\n]+\n(-?\d+(,\d+)?\n+)*(-?\d+(,\d+)?)?$/.test(sample) ? ";" : best.delimiter;
  const isDetected = header === undefined && delimiter === best.delimiter;
  return { delimiter, skippedLines: known + (isDetected ? linesBeforeHeader(best) : 0) };
}
