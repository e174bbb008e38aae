// Bundles the playground into build/playground. With --serve, serves it and rebuilds on each request.
import { fileURLToPath } from "node:url";
import { context } from "esbuild";

const here = fileURLToPath(new URL(".", import.meta.url));
const checkout = fileURLToPath(new URL("../..", import.meta.url));
const outdir = `${checkout}build/playground`;

/** Takes "celkit" through the package's own exports, as an application that installed it would. */
const builtPackage = {
  name: "built-package",
  setup(build) {
    build.onResolve({ filter: /^celkit$/ }, ({ kind, resolveDir }) =>
      resolveDir.startsWith(here) ? build.resolve("celkit", { kind, resolveDir: checkout }) : undefined,
    );
  },
};

const bundler = await context({
  absWorkingDir: here,
  entryPoints: ["index.html", "style.css", "src/main.ts"],
  entryNames: "[name]",
  loader: { ".html": "copy", ".md": "text" },
  outdir,
  bundle: true,
  minify: true,
  target: "es2022",
  // The checkout's tsconfig.json would send "celkit" to its sources.
  tsconfigRaw: {},
  plugins: [builtPackage],
});

await bundler.rebuild();
if (process.argv.includes("--serve")) {
  const { port } = await bundler.serve({ servedir: outdir, host: "127.0.0.1" });
  console.log(`The playground is at http://127.0.0.1:${port}/`);
} else {
  await bundler.dispose();
  console.log("The playground is in build/playground");
}
