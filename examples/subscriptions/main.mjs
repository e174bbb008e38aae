// Routes events to 20,000 waiting workflows and a few standing subscriptions.
// node examples/subscriptions/main.mjs
import { Env } from "celkit";
import { Matcher } from "celkit/matcher";

const env = Env.newSync({ variables: { event: "dyn" } });
const matcher = new Matcher(env);

for (let order = 1; order <= 20_000; order++) {
  // JSON.stringify quotes a string as CEL does, so that data cannot become code.
  matcher.add(`workflow-${order}`, `event.name == "paid" && event.data.order == ${JSON.stringify(`A${order}`)}`);
}
matcher.add("large-payments", `event.name == "paid" && event.data.total >= 1000`);
matcher.add("support", `event.name in ["refunded", "disputed"] || "vip" in event.data.tags`);
matcher.add("unit-price-alert", `event.name == "paid" && event.data.total / event.data.items > 400.0`);
console.log(`${matcher.size} subscriptions, ${matcher.indexedSize} indexed`);

function publish(event) {
  const { ids, errors, evaluated } = matcher.matchDetailed({ event });
  console.log(`${event.name} ${event.data.order}: ${ids.join(", ") || "nobody"} (${evaluated} evaluated)`);
  for (const { id, error } of errors) console.log(`  ${id} failed: ${error.code}`);
  // A workflow waits for one event only.
  for (const id of ids) if (id.startsWith("workflow-")) matcher.remove(id);
}

publish({ name: "paid", data: { order: "A17", total: 40, items: 2, tags: [] } });
publish({ name: "paid", data: { order: "A17", total: 40, items: 2, tags: [] } });
publish({ name: "paid", data: { order: "A19999", total: 1500, items: 3, tags: ["vip"] } });
publish({ name: "paid", data: { order: "A5", total: 25, tags: [] } });
publish({ name: "refunded", data: { order: "A17", tags: [] } });

matcher.destroy();
env.destroy();
