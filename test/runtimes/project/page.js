// Runs in a page or a Web Worker, and gives the outcome to the test through the console.
import { report } from "./imported.js";

const violations = [];
addEventListener("securitypolicyviolation", (event) => violations.push(event.blockedURI));

report()
  .then(
    (suite) => ({ suite }),
    (error) => ({ error: error.message }),
  )
  // A violation's event comes in a later task.
  .then((outcome) => setTimeout(() => console.log(`outcome ${JSON.stringify({ ...outcome, violations })}`), 100));
