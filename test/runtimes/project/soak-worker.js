// Each request compiles, evaluates and destroys, and answers with its result and what is then in use.
import { CELFunction, Env, stats } from "celkit";

const later = CELFunction.new("later")
  .param("n", "int")
  .returns("int")
  .implement(async (n) => {
    if (n % 10 === 0) throw new Error("no");
    return n;
  });
const env = Env.newSync({ variables: { items: "list<int>" }, functions: [later] });

export default {
  async fetch(request) {
    const { expr, items } = await request.json();
    const program = env.compileSync(expr);
    const value = await program.eval({ items }).catch((error) => error.code);
    program.destroy();
    return Response.json({ value, stats: stats() });
  },
};
