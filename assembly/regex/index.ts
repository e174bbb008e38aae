import "./matches";
