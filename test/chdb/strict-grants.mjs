// chdb enforces its user's grants, but reads no access_control_improvements. So these two of a server's are added here, as
// ClickHouse's ContextAccess has them: select_from_system_db_requires_grant and table_engines_require_grant.

/** Those of the system tables that need no grant which Wirecube has a use for. */
const OPEN_TO_ALL = ["one", "settings", "databases", "tables", "columns", "functions", "table_functions"];

/** Throws as a server would. `granted` is the engine's answer to SHOW GRANTS. */
export function checkStrictly(statement, granted) {
  // Without its texts. KILL QUERY selects from system.processes in the user's name.
  const sql = statement.replace(/'(?:[^'\\]|\\.)*'/gs, "''").replace(/^KILL QUERY/, "system.processes");
  const needed = [
    ...[...sql.matchAll(/\bsystem\.(\w+)/g)]
      .filter(([, table]) => !OPEN_TO_ALL.includes(table))
      .map(([table]) => `SELECT ON ${table}`),
    ...[...sql.matchAll(/\bENGINE = (\w+)/g)].map(([, engine]) => `TABLE ENGINE ON ${engine}`),
  ];
  const missing = needed.find((grant) => !granted.includes(`GRANT ${grant} TO `));
  if (missing)
    throw new Error(`Code: 497. DB::Exception: Not enough privileges. It needs the grant ${missing}. (ACCESS_DENIED)`);
}
