// The core's questions about protobuf, passed on to the environment's type provider.
import { TAG_ABSENT, TAG_TYPE } from "../../assembly/layout.js";
import { CelError } from "../errors.js";
import { referentOf, setFailure, setReference, setTag, stringOf } from "./cells.js";
import { core, readString, writeString } from "./core.js";
import type { Address } from "./exports.js";
import { describeThrown, noteThrown } from "./failures.js";
import { frame } from "./frame.js";
import { writeInput } from "./input.js";
import { readExact } from "./output.js";
import type { TypeProvider } from "./provider.js";

/** Going through protobuf's reflection takes about as long as this many instructions. */
const FIELD_COST = 60;
const EQUALITY_COST = 2000;

/** Only an environment with a provider has messages. */
const provider = (): TypeProvider => frame.env.provider as TypeProvider;

function answer(out: Address, ask: () => unknown, container: object | undefined, key: unknown): void {
  try {
    const value = ask();
    if (value === undefined) setTag(out, TAG_ABSENT);
    else writeInput(out, value, frame.env.shapes.exact, container, key);
  } catch (thrown) {
    noteThrown(thrown);
    const code = thrown instanceof CelError ? thrown.code : "invalid_input";
    setFailure(out, { code, message: describeThrown(thrown).split(" (line ")[0] });
  }
}

export function readMessageField(out: Address, message: object, field: unknown, onlyIfPresent: boolean): void {
  core.charge(FIELD_COST, 0);
  answer(out, () => provider().getField(message, String(field), onlyIfPresent), message, field);
}

/** A message whose getters throw is equal to nothing, and not empty. */
function holds(test: () => boolean): boolean {
  try {
    return test();
  } catch (thrown) {
    noteThrown(thrown);
    return false;
  }
}

export const messageImports = {
  newMessage(out: Address, name: Address, fields: Address): void {
    const type = stringOf(name);
    answer(out, () => provider().create(type, readExact(fields) as Map<string, unknown>), undefined, type);
  },
  newEnum(out: Address, name: Address, from: Address): void {
    answer(out, () => provider().toEnum(stringOf(name), readExact(from) as bigint | string), undefined, "an enum");
  },
  messageType(out: Address, message: Address): void {
    const name = provider().typeOf(referentOf(message) as object) ?? "";
    setReference(out, TAG_TYPE, name.length, name);
  },
  messagesEqual(left: Address, right: Address): boolean {
    core.charge(EQUALITY_COST, 0);
    return holds(() => provider().equals(referentOf(left) as object, referentOf(right) as object));
  },
  messageIsEmpty: (message: Address): boolean => holds(() => provider().isEmpty(referentOf(message) as object)),

  findName(out: Address, name: Address): Address {
    const found = provider().findName(readString(name));
    answer(out, () => found?.value, undefined, "a name");
    return found ? writeString(found.type) : 0;
  },
  findField(message: Address, field: Address): Address {
    const type = provider().findField(readString(message), readString(field));
    return type === undefined ? 0 : writeString(type);
  },
  listFields(message: Address): Address {
    const fields = provider().listFields(readString(message));
    return fields ? writeString(fields.join(" ")) : 0;
  },
};
