export type * from "./ast.js";
export { type CompileOptions, Env, type TypeCheckResult } from "./env.js";
export {
  CelCompileError,
  CelError,
  type CelErrorCode,
  CelEvalError,
  type CelIssue,
  type SourcePosition,
} from "./errors.js";
export { evaluate } from "./evaluate.js";
export { CELFunction, type CELFunctionDefinition, type CELFunctionParam } from "./functions.js";
export { init, type WasmSource } from "./host/instance.js";
export type { JsonOptions } from "./host/json.js";
export { type Stats, stats } from "./host/lifetime.js";
export type { Explanation } from "./inspect/explain.js";
export type { PartialResult } from "./inspect/partial.js";
export type { References } from "./inspect/references.js";
export type { Trace } from "./inspect/trace.js";
export { fromJsonSchema } from "./json-schema.js";
export type { CustomMacro, MacroCall } from "./macros.js";
export type { EnvOptions, Extension, Limits, VariableDeclaration } from "./options.js";
export { type Activation, type EvalOptions, type ExplainOptions, type PartialOptions, Program } from "./program.js";
export type { RegexEngine } from "./regex/engine.js";
export {
  type CELListType,
  type CELMapType,
  type CELObjectType,
  type CELOptionalType,
  type CELType,
  type CELTypeDef,
  listType,
  mapType,
  objectType,
  optionalType,
} from "./types.js";
export { unparse } from "./unparse.js";
export { CelType, Duration, EnumValue, Optional, Timestamp, Uint } from "./values.js";
