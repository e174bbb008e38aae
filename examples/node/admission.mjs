// An admission policy over a few documents, with a custom function. Run it with `npm run example`.
import { CELFunction, Env } from "celkit";

const registryOf = CELFunction.new("registryOf")
  .param("image", "string")
  .returns("string")
  .implement((image) => (image.includes("/") ? image.split("/")[0] : "docker.io"));

const env = await Env.new({
  variables: { object: "map<string, dyn>" },
  constants: { trusted: ["registry.example.com"] },
  functions: [registryOf],
});

const policy = [
  ["it needs an owner label", "has(object.labels) && has(object.labels.owner)"],
  ["it may have at most 5 replicas", "object.replicas <= 5"],
  ["its images must come from a trusted registry", "object.containers.all(c, registryOf(c.image) in trusted)"],
].map(([message, expr]) => ({ message, program: env.compileSync(expr, { resultType: "bool" }) }));

const documents = [
  { name: "web", labels: { owner: "shop" }, replicas: 3, containers: [{ image: "registry.example.com/web:1.4" }] },
  { name: "cache", labels: { owner: "shop" }, replicas: 1, containers: [{ image: "redis:7" }] },
  { name: "batch", replicas: 40, containers: [{ image: "registry.example.com/batch:2.0" }] },
];

for (const object of documents) {
  const broken = policy.filter(({ program }) => !program.evalSync({ object })).map(({ message }) => message);
  console.log(`${object.name}: ${broken.length === 0 ? "admitted" : `denied, ${broken.join("; ")}`}`);
}

for (const { program } of policy) program.destroy();
env.destroy();
