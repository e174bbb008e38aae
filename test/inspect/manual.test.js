import * as celkit from "celkit";
import { test } from "vitest";
import { checkManual } from "../support/manual.js";

test("the examples of docs/inspect.md hold", () => checkManual("inspect.md", { celkit }));
