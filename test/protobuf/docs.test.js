import * as bufbuild from "@bufbuild/protobuf";
import * as celkit from "celkit";
import * as protobuf from "celkit/protobuf";
import { test } from "vitest";
import { checkManual } from "../support/manual.js";
import { OrderSchema } from "./support.js";

test("the manual's examples are right", () =>
  checkManual("protobuf.md", {
    celkit,
    "celkit/protobuf": protobuf,
    "@bufbuild/protobuf": bufbuild,
    "./gen/shop/order_pb.js": { OrderSchema },
  }));
