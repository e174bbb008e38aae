// Importing a library declares its functions and macros.
import "./stdlib/operators";
import "./stdlib/arithmetic";
import "./stdlib/basics";
import "./stdlib/conversions";
import "./stdlib/time";
import "./stdlib/macros";
import "./ext/bindings";
import "./ext/comprehensions";
import "./ext/optionals";
