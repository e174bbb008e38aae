// A Cloudflare Worker that authorizes each request with a policy. Run it with `npx wrangler dev`.
import { CelError, Env, objectType } from "celkit";

const POLICY = `
  request.method == "GET" && request.path.startsWith("/public/") ||
  "admin" in user.roles ||
  request.path.startsWith("/users/" + user.name + "/")`;

// A real Worker would verify a signed token instead.
const USERS = new Map([
  ["Bearer admin-token", { name: "root", roles: ["admin"] }],
  ["Bearer member-token", { name: "member", roles: [] }],
]);

// Compiled once, as the Worker starts.
const policy = Env.newSync({
  variables: {
    request: objectType("Request", { method: "string", path: "string" }),
    user: objectType("User", { name: "string", roles: "list<string>" }),
  },
}).compileSync(POLICY, { resultType: "bool" });

function isAllowed(request) {
  try {
    return policy.evalSync({
      request: { method: request.method, path: new URL(request.url).pathname },
      user: USERS.get(request.headers.get("Authorization")),
    });
  } catch (error) {
    // A policy that cannot decide, as when it needs a user and there is none, denies.
    if (error instanceof CelError) return false;
    throw error;
  }
}

export default {
  fetch: (request) => (isAllowed(request) ? new Response("Welcome\n") : new Response("Forbidden\n", { status: 403 })),
};
