// Gathering descriptors, in any of the forms that users have them, into one registry.
import {
  createFileRegistry,
  createRegistry,
  type DescEnum,
  type DescExtension,
  type DescFile,
  type DescMessage,
  type DescService,
  fromBinary,
  isMessage,
  type Registry,
} from "@bufbuild/protobuf";
import {
  type FileDescriptorSet,
  FileDescriptorSetSchema,
  file_google_protobuf_any,
  file_google_protobuf_descriptor,
  file_google_protobuf_duration,
  file_google_protobuf_empty,
  file_google_protobuf_field_mask,
  file_google_protobuf_struct,
  file_google_protobuf_timestamp,
  file_google_protobuf_wrappers,
} from "@bufbuild/protobuf/wkt";
import { CelError } from "celkit";

/** Where types come from. Bytes are a `FileDescriptorSet` in binary form. */
export type ProtobufSource =
  | Registry
  | DescFile
  | DescMessage
  | DescEnum
  | DescExtension
  | DescService
  | FileDescriptorSet
  | Uint8Array
  | readonly ProtobufSource[];

const WELL_KNOWN_FILES = [
  file_google_protobuf_any,
  file_google_protobuf_duration,
  file_google_protobuf_empty,
  file_google_protobuf_field_mask,
  file_google_protobuf_struct,
  file_google_protobuf_timestamp,
  file_google_protobuf_wrappers,
];

/** The set's files may be in any order, and may leave out the well-known ones. */
function filesOfSet(set: FileDescriptorSet): DescFile[] {
  const protos = new Map(set.file.map((proto) => [proto.name, proto]));
  const built = new Map<string, DescFile | undefined>();
  const build = (name: string): DescFile => {
    const proto = protos.get(name);
    if (proto && !built.has(name)) {
      built.set(name, undefined);
      built.set(name, createFileRegistry(proto, build).getFile(name));
    }
    const file = proto
      ? built.get(name)
      : [...WELL_KNOWN_FILES, file_google_protobuf_descriptor].find((known) => known.proto.name === name);
    if (file) return file;
    throw new Error(proto ? `${name} imports itself` : `it lacks the imported file ${name}; use --include_imports`);
  };
  return [...protos.keys()].map(build);
}

function readSet(source: FileDescriptorSet | Uint8Array): DescFile[] {
  try {
    return filesOfSet(ArrayBuffer.isView(source) ? fromBinary(FileDescriptorSetSchema, source) : source);
  } catch (cause) {
    throw new CelError("invalid_argument", `Invalid FileDescriptorSet: ${(cause as Error).message}`, { cause });
  }
}

function filesOf(source: ProtobufSource): DescFile[] {
  if (Array.isArray(source)) return source.flatMap(filesOf);
  if (ArrayBuffer.isView(source) || isMessage(source, FileDescriptorSetSchema)) return readSet(source);
  const described = source as Exclude<ProtobufSource, FileDescriptorSet | Uint8Array | readonly unknown[]> | undefined;
  if (described?.kind === "registry") return [...described].map(({ file }) => file);
  if (described?.kind === "file") return [described];
  if (described?.file?.kind === "file") return [described.file];
  throw new CelError(
    "invalid_argument",
    "protobufTypes() takes a Registry, generated schemas or files, a FileDescriptorSet or its bytes, or a list of those",
  );
}

/** Every type in the sources' files and in what those import, and the well-known types. */
export function registryOf(source: ProtobufSource): Registry {
  const files = new Set(filesOf(source));
  // A set's loop reaches what is added during it.
  for (const file of files) for (const dependency of file.dependencies) files.add(dependency);
  return createRegistry(...WELL_KNOWN_FILES, ...files);
}
