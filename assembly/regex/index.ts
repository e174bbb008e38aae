import "./functions";
