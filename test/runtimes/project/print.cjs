import("./suite.js")
  .then(({ runSuite }) => runSuite(require("./required.cjs")))
  .then((report) => console.log(JSON.stringify(report)));
