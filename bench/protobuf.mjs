// Messages and stored programs, beside @bufbuild/cel. Run `npm run build` first.
import assert from "node:assert/strict";
import * as peer from "@bufbuild/cel";
import { TestAllTypesSchema as All } from "@bufbuild/cel-spec/cel/expr/conformance/proto3/test_all_types_pb.js";
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { clone, create } from "@bufbuild/protobuf";
import { Env } from "celkit";
import { deserialize, protobufTypes, serialize } from "celkit/protobuf";

const ROUNDS = 5;
const ROUND_MILLIS = 40;

/** The fastest round's nanoseconds for each call. */
function time(work) {
  let best = Number.POSITIVE_INFINITY;
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    let calls = 0;
    for (let batch = 1; performance.now() - start < ROUND_MILLIS; batch = Math.min(2 * batch, 1000)) {
      for (let i = 0; i < batch; i++) work();
      calls += batch;
    }
    best = Math.min(best, ((performance.now() - start) * 1e6) / calls);
  }
  return Math.round(best);
}

function messageOf(size) {
  const numbers = Array.from({ length: size }, (_, i) => i);
  return create(All, {
    singleInt32: 7,
    singleString: "paid",
    standaloneMessage: { bb: 3 },
    repeatedInt32: numbers,
    repeatedNestedMessage: numbers.map((bb) => ({ bb })),
    mapStringString: Object.fromEntries(numbers.map((i) => [`k${i}`, "v"])),
    singleStruct: Object.fromEntries(numbers.map((i) => [`k${i}`, i])),
  });
}

const FIELDS = "m.single_int32 > 5 && m.single_string == 'paid' && m.standalone_message.bb == 3";
const LOOKUPS =
  "size(m.repeated_int32) > m.repeated_int32[5] && m.map_string_string.k5 == 'v' && m.single_struct.k5 > 1.0";
const WORKLOADS = [
  ["three fields, small message", FIELDS, 10],
  ["three fields, large message", FIELDS, 100_000],
  ["size, index and keys, small message", LOOKUPS, 10],
  ["size, index and keys, large message", LOOKUPS, 100_000],
  ["loop over 1,000 ints", "m.repeated_int32.all(i, i >= 0)", 1000],
  ["loop over 1,000 messages", "m.repeated_nested_message.all(n, n.bb >= 0)", 1000],
  ["equality, 1,000 of each", "m == copy", 1000],
  ["literal", "TestAllTypes.NestedMessage{bb: m.single_int32}.bb == 7", 10],
];

const registry = getTestRegistry();
const container = "cel.expr.conformance.proto3";
const env = Env.newSync({
  types: protobufTypes(registry),
  container,
  variables: { m: All.typeName, copy: All.typeName },
});
const peerEnv = peer.celEnv({ registry, namespace: container });

const rows = WORKLOADS.map(([workload, source, size]) => {
  const m = messageOf(size);
  const vars = { m, copy: source.includes("copy") ? clone(All, m) : m };
  const program = env.compileSync(source);
  const planned = peer.plan(peerEnv, peer.parse(source));
  assert.deepEqual([program.evalSync(vars), planned(vars)], [true, true]);
  const [ours, theirs] = [time(() => program.evalSync(vars)), time(() => planned(vars))];
  const { cost } = program.explain(vars);
  return { workload, "celkit ns": ours, cost, "@bufbuild/cel ns": theirs, ratio: Number((theirs / ours).toFixed(1)) };
});
console.table(rows);

const program = env.compileSync(FIELDS);
const bytes = serialize(program);
console.table({
  "compile ns": time(() => env.compileSync(FIELDS).destroy()),
  "serialize ns": time(() => serialize(program)),
  "deserialize ns": time(() => deserialize(env, bytes).destroy()),
  bytes: bytes.length,
});
