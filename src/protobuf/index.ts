export { type ProtobufOptions, protobufTypes } from "./provider.js";
export type { ProtobufSource } from "./registry.js";
