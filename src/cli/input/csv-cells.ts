// What a CSV cell means. The format has no types, so it is a number or a bool if it is spelled like one.
import { CommandError } from "../errors.js";
import type { Options } from "../options.js";
import { JSON_NUMBER, numberValue } from "./values.js";

/** A thousand times more in one country than in another. */
const AMBIGUOUS = /^-?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED_BY_COMMAS = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/;
const GROUPED_BY_POINTS = /^-?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$/;
const DECIMAL_COMMA = /^-?(0|[1-9]\d*),\d+([eE][-+]?\d+)?$/;

/** The decimal mark that the cells of a file with semicolons give away, if they agree. */
export function decimalMarkOf(cells: readonly string[]): string | undefined {
  const telling = cells.filter((cell) => !AMBIGUOUS.test(cell));
  const hasComma = telling.some((cell) => DECIMAL_COMMA.test(cell));
  const hasPoint = telling.some((cell) => cell.includes(".") && JSON_NUMBER.test(cell));
  return hasComma === hasPoint ? undefined : hasComma ? "," : ".";
}

/** The cell as JSON would spell it, if it is a number that is written another way. */
function respell(cell: string, mark: string | undefined, isMarkNamed: boolean): string {
  if (mark === undefined && AMBIGUOUS.test(cell)) {
    throw new CommandError(`${cell} has either a decimal mark or a thousands separator; add --csv-decimal . or ,`);
  }
  if (mark === ".") return isMarkNamed && GROUPED_BY_COMMAS.test(cell) ? cell.replaceAll(",", "") : cell;
  // Unless the user has spoken, 10.100.200.250 is an address.
  const isGrouped = GROUPED_BY_POINTS.test(cell) && (isMarkNamed || cell.includes(",") || AMBIGUOUS.test(cell));
  return isGrouped || DECIMAL_COMMA.test(cell) ? cell.replaceAll(".", "").replace(",", ".") : cell;
}

export function cellReader(flags: Options["flags"], detectedMark: string | undefined): (cell: string) => unknown {
  if (flags["csv-text"]) return (cell) => cell;
  const named = flags["csv-decimal"];
  const allDoubles = flags.numbers === "double";
  return (cell) => {
    if (!/^-?\d/.test(cell)) return /^(true|false)$/i.test(cell) ? cell.length === 4 : cell;
    const text = respell(cell, named ?? detectedMark, named !== undefined);
    if (!JSON_NUMBER.test(text)) return cell;
    const value = numberValue(text, allDoubles);
    // More digits than 64 bits hold make an identifier, as does a code such as 12E999. A double would lose them.
    const isLost = typeof value === "number" && (!Number.isFinite(value) || (!allDoubles && !/[.eE]/.test(text)));
    return isLost ? cell : value;
  };
}
