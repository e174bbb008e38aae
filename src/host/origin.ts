// What `serialize` needs to know of a program's environment. `celkit/protobuf` is bundled apart, so it finds
// this under the registered symbol "celkit.origin".
import { COMPILE_UNCHECKED } from "../../assembly/layout.js";
import type { ResolvedEnvOptions } from "../options.js";
import { compile } from "./compiled.js";
import type { Environment } from "./environment.js";
import { resultOf, start, withProgram } from "./evaluation.js";

export interface Origin {
  options: ResolvedEnvOptions;
  /** A constant in the form of `output: "exact"`, as it was when the environment was made. */
  constant(name: string): unknown;
}

export function originOf(env: Environment): Origin {
  return {
    options: env.options,
    constant(name) {
      const program = compile(env, { source: `.${name}`, flags: COMPILE_UNCHECKED }, false);
      try {
        return withProgram(program, (current) => resultOf(start(current, program, {}, undefined), true));
      } finally {
        program.release();
      }
    },
  };
}
