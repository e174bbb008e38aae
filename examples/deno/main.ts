// Filters orders with a typed expression. It needs no permissions: `deno run main.ts`, in a project that has
// celkit in its package.json.
import { Env, objectType } from "celkit";

const Order = objectType("Order", { id: "string", total: "double", placed: "timestamp" });

using env = await Env.new({ variables: { order: Order } });
using isLargeAndRecent = await env.compile('order.total > 100.0 && order.placed > timestamp("2025-01-01T00:00:00Z")');

const orders = [
  { id: "A-1", total: 250, placed: new Date("2025-03-01") },
  { id: "A-2", total: 40, placed: new Date("2025-03-02") },
  { id: "A-3", total: 900, placed: new Date("2024-11-30") },
];

for (const order of orders) console.log(`${order.id}: ${isLargeAndRecent.evalSync({ order })}`);
