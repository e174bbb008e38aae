// Makes a user's project outside the checkout, with the packed tarball installed and ../project copied in.
import { cpSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checkout, installTools, run } from "./tools.js";

async function installTarball(project) {
  await run("npm", ["pack", "--pack-destination", project], checkout);
  const tarball = readdirSync(project).find((name) => name.endsWith(".tgz"));
  const manifestOf = (path) => JSON.parse(readFileSync(join(checkout, path, "package.json"), "utf8"));
  const peers = Object.keys(manifestOf(".").peerDependencies);
  const dependencies = {
    celkit: `file:${tarball}`,
    ...Object.fromEntries(peers.map((name) => [name, manifestOf(`node_modules/${name}`).version])),
  };
  writeFileSync(join(project, "package.json"), JSON.stringify({ private: true, type: "module", dependencies }));
  await run("npm", ["install", "--prefer-offline"], project);
}

export default async function setup({ provide }) {
  const project = realpathSync(mkdtempSync(join(tmpdir(), "celkit-runtimes-")));
  const remove = () => rmSync(project, { recursive: true, force: true });
  try {
    await Promise.all([installTools(), installTarball(project)]);
  } catch (error) {
    remove();
    throw error;
  }
  const copy = (from, to) => cpSync(join(checkout, from), join(project, to), { recursive: true });
  copy("test/runtimes/project", ".");
  copy("test/conformance", "conformance");
  copy("examples", "examples");
  provide("project", project);
  return remove;
}
