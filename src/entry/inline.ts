// The default entry, which works wherever bytes may be compiled.
import base64 from "../../build/celkit.base64.js";
import { type Platform, setPlatform } from "../host/instance.js";
import { platformFor } from "./bytes.js";
import { decodeBase64, isServer, readFile } from "./runtime.js";

const server: Partial<Platform> = { readFile, newFunction: (...parts) => new Function(...parts) as () => unknown };

setPlatform({ ...platformFor(() => decodeBase64(base64)), ...(isServer() && server) });

export * from "../index.js";
