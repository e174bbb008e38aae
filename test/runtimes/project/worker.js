import { report } from "./imported.js";

export default {
  fetch: () =>
    report().then(
      (suite) => Response.json({ suite, hasFinalizationRegistry: typeof FinalizationRegistry === "function" }),
      (error) => Response.json({ error: error.message }),
    ),
};
