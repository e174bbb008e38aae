import * as celkit from "celkit";
import { test } from "vitest";
import { checkManual } from "../support/manual.js";

test.each(["../README.md", "api.md"])("the examples of %s are right", (page) => checkManual(page, { celkit }));
