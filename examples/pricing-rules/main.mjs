// Prices orders with a tree of rules from a YAML file, and changes an offer while running.
// node examples/pricing-rules/main.mjs
import { readFile } from "node:fs/promises";
import { Env } from "celkit";
import { compileRules, parseRules, RuleError } from "celkit/rules";

const env = Env.newSync();
const rules = compileRules(env, await parseRules(await readFile(new URL("pricing.yaml", import.meta.url), "utf8")));

function quote(order, customer) {
  const result = rules.evalSync({ order, customer });
  if (result.errors.length > 0) throw result.errors[0].error;
  if (!result.expressionPass) return "nothing to pay";
  const { checks, offers } = result.results;
  if (!checks.pass) return `refused: ${checks.children.map((check) => check.rule.meta.message).join("; ")}`;
  const [offer] = offers.children;
  return `${offer.children[0].value.toFixed(2)} (${offer.id})`;
}

const order = { total: 120, country: "DE", items: 3 };
const gold = { tier: "gold", orders: 12 };
console.log(quote(order, gold));
console.log(quote(order, { tier: "basic", orders: 0 }));
console.log(quote(order, { tier: "basic", orders: 4 }));
console.log(quote({ total: 900, country: "NZ", items: 60 }, gold));

// An update that does not compile changes nothing.
try {
  rules.replace("gold-price", { id: "gold-price", resultType: "double", expr: "order.totl * 0.75" });
} catch (error) {
  if (!(error instanceof RuleError)) throw error;
  console.log(`\n${error.message}\n`);
}
console.log(`still ${quote(order, gold)}`);
rules.replace("gold-price", { id: "gold-price", resultType: "double", expr: "order.total * 0.75" });
console.log(`now ${quote(order, gold)}`);

console.log(`\n${rules.evalSync({ order, customer: gold })}`);
rules.destroy();
env.destroy();
