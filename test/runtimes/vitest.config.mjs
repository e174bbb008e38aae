import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

// The files are not named *.test.js, so that `npm test` leaves them alone.
export default defineConfig({
  root: fileURLToPath(new URL(".", import.meta.url)),
  test: {
    include: ["*.runtime.js"],
    globalSetup: "./support/setup.js",
    reporters: "verbose",
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
