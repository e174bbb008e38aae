import { CelError, evaluate } from "./celkit.js";

const user = { age: 30, roles: ["admin", "editor"] };
const expression = document.getElementById("expression");
const result = document.getElementById("result");

function show() {
  try {
    const value = evaluate(expression.value, { user });
    result.textContent = JSON.stringify(value, (_, part) => (typeof part === "bigint" ? String(part) : part));
  } catch (error) {
    if (!(error instanceof CelError)) throw error;
    result.textContent = error.message;
  }
}

expression.addEventListener("input", show);
show();
