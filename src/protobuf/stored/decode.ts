// From bytes to a cel.expr message.
import { type CheckedExpr, CheckedExprSchema } from "@bufbuild/cel-spec/cel/expr/checked_pb.js";
import { type ParsedExpr, ParsedExprSchema } from "@bufbuild/cel-spec/cel/expr/syntax_pb.js";
import { fromBinary } from "@bufbuild/protobuf";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { CelError } from "celkit";

/** One level of source can be this many of messages, as the body of a `map` with a filter is. */
const MESSAGES_PER_LEVEL = 12;

export function damaged(problem: string, cause?: unknown): CelError {
  const message = `The bytes are damaged, or are no cel.expr.CheckedExpr or ParsedExpr: ${problem}`;
  return new CelError("invalid_argument", message, cause === undefined ? undefined : { cause });
}

/** The two share no marker, but a CheckedExpr has its expression in field 4, and a ParsedExpr has one field 2. */
function isChecked(bytes: Uint8Array): boolean {
  const numbers: number[] = [];
  for (const reader = new BinaryReader(bytes); reader.pos < reader.len; ) {
    const [number, wireType] = reader.tag();
    if (number <= 6 && wireType !== WireType.LengthDelimited)
      throw new Error(`field ${number} has the wrong wire type`);
    reader.skip(wireType, number);
    numbers.push(number);
  }
  const checked = numbers.includes(4);
  if (numbers.filter((number) => number === (checked ? 4 : 2)).length !== 1) throw new Error("there is no expression");
  return checked;
}

export function decode(bytes: Uint8Array, maxDepth: number): CheckedExpr | ParsedExpr {
  try {
    const options = { recursionLimit: (maxDepth + 4) * MESSAGES_PER_LEVEL };
    return isChecked(bytes)
      ? fromBinary(CheckedExprSchema, bytes, options)
      : fromBinary(ParsedExprSchema, bytes, options);
  } catch (cause) {
    const { message } = cause as Error;
    if (!/recursion|call stack/.test(message)) throw damaged(message, cause);
    const problem = `The stored program exceeds the depth limit of ${maxDepth}, or the runtime's stack`;
    throw new CelError("limit", `${problem}. Raise the first with limits.depth`, { cause });
  }
}
