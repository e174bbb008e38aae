export { type AnalyzeOptions, analyzeQuery, type IndexRecommendation, type QueryAnalysis } from "./analyze.js";
export { CelSqlError } from "./errors.js";
export { loadSchemas, type SqlClient } from "./load-schemas.js";
export type { SqlLimits, SqlLogger, SqlOptions } from "./options.js";
export type { SqlFilter } from "./render.js";
export type { ColumnType, Schemas, TableSchema } from "./schema.js";
export { toSql } from "./to-sql.js";
