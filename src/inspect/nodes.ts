// Walking and building trees.
import type { CallExpr, ComprehensionExpr, Expr, LiteralExpr } from "../ast.js";

/** The range of a node that was never written. */
export const NOWHERE = { start: 0, end: 0 };

export const literal = (value: LiteralExpr["value"]): Expr => ({ kind: "literal", value, ...NOWHERE });
export const ident = (name: string): Expr => ({ kind: "ident", name, ...NOWHERE });
export const list = (elements: Expr[]): Expr => ({ kind: "list", elements, ...NOWHERE });
export const call = (name: string, ...args: Expr[]): CallExpr => ({ kind: "call", function: name, args, ...NOWHERE });

/** A copy of the node with each operand replaced, in the order of the source. A macro's are its arguments. */
export function mapOperands(node: Expr, change: (operand: Expr) => Expr): Expr {
  const each = (operands: Expr[]): Expr[] => operands.map((operand) => change(operand));
  switch (node.kind) {
    case "select":
      return { ...node, operand: change(node.operand) };
    case "call":
    case "macro":
      return { ...node, target: node.target && change(node.target), args: each(node.args) };
    case "list":
      return { ...node, elements: each(node.elements) };
    case "map":
      return { ...node, entries: node.entries.map((e) => ({ ...e, key: change(e.key), value: change(e.value) })) };
    case "message":
      return { ...node, fields: node.fields.map((field) => ({ ...field, value: change(field.value) })) };
    case "comprehension": {
      const [range, init, condition, step, result] = each([
        node.range,
        node.init,
        node.condition,
        node.step,
        node.result,
      ]);
      return { ...node, range, init, condition, step, result };
    }
    default:
      return node;
  }
}

export function operandsOf(node: Expr): Expr[] {
  // The commonest kinds need no copy of the node.
  if (node.kind === "call" && !node.target) return node.args;
  if (node.kind === "select") return [node.operand];
  const operands: Expr[] = [];
  mapOperands(node, (operand) => {
    operands.push(operand);
    return operand;
  });
  return operands;
}

/** The specification writes `cel.bind` as a loop over nothing. */
export function isBinding(node: ComprehensionExpr): boolean {
  return node.iterVar.endsWith("unused") && node.range.kind === "list" && node.range.elements.length === 0;
}

/** The container and key of `a.b`, `a[b]`, their optional forms, or the test that `has` stands for. */
export function accessOf(node: Expr): [container: Expr, key: Expr] | undefined {
  if (node.kind === "select") return [node.operand, literal(node.field)];
  return node.kind === "call" && node.function.startsWith("_[") ? [node.args[0], node.args[1]] : undefined;
}

/** `&&` or `||`, if the node is one. */
export function chainOperator(node: Expr): string | undefined {
  return node.kind === "call" && (node.function === "_&&_" || node.function === "_||_") ? node.function : undefined;
}

/** All terms of a chain of `operator`, however it is grouped. */
export function termsOf(node: Expr, operator: string): Expr[] {
  return chainOperator(node) === operator ? operandsOf(node).flatMap((term) => termsOf(term, operator)) : [node];
}
