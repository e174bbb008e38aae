// What the engine needs from the `types` option. Values cross in the form of `output: "exact"`.
import type { CelType, EnumValue } from "../values.js";

/**
 * Made by `protobufTypes`; its methods are not for programs to call or implement.
 *
 * Types are text as assembly/check/type-reader.ts reads it. A value that a method returns is read as an
 * untyped input is, except that a `number` is always a double. A method may throw a `CelError`, which
 * becomes the value of the sub-expression.
 */
export interface TypeProvider {
  /** A message type, an enum type or an enum constant. */
  findName(name: string): { type: string; value: CelType | EnumValue | bigint | null } | undefined;
  /** For the field "", the type of the message's own values, which for a well-known type is no message. */
  findField(message: string, field: string): string | undefined;
  listFields(message: string): string[] | undefined;
  /** The full name of an object's type, if it is a message that this provider knows. */
  typeOf(value: object): string | undefined;
  /** A well-known message as the CEL value that it stands for; any other as it is. */
  unwrap(message: object): unknown;
  /** `undefined` if the field is not set and `onlyIfPresent`. */
  getField(message: object, field: string, onlyIfPresent: boolean): unknown;
  create(name: string, fields: Map<string, unknown>): unknown;
  equals(left: object, right: object): boolean;
  isEmpty(message: object): boolean;
  toEnum(name: string, from: bigint | string): EnumValue;
}
