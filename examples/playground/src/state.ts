/** All that a link holds. */
export interface State {
  expression: string;
  input: string;
  unknown: string;
  exhaustive: boolean;
  ints: boolean;
}

export const EMPTY: State = { expression: "", input: "", unknown: "", exhaustive: false, ints: false };

/** The state goes in the fragment, which browsers do not send to the server. */
export function toFragment(state: State): string {
  const fields = Object.entries(state).filter(([name, value]) => value || name === "expression");
  return `#${new URLSearchParams(fields.map(([name, value]) => [name, String(value)]))}`;
}

export function fromFragment(fragment: string): State | undefined {
  const fields = new URLSearchParams(fragment.slice(1));
  const expression = fields.get("expression");
  if (expression === null) return undefined;
  return {
    expression,
    input: fields.get("input") ?? "",
    unknown: fields.get("unknown") ?? "",
    exhaustive: fields.get("exhaustive") === "true",
    ints: fields.get("ints") === "true",
  };
}
