/** The names of the conformance cases that fail. Each still runs, and fails the suite once it passes. */
export const EXPECTED_FAILURES = [];
