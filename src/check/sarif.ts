import { isAbsolute, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { RULES } from '../../constructs/checks/catalog/index.js';
import type { LocatedFinding } from './findings.js';

/** Relative to the working directory where it can be, which is how code scanning finds a file in a repository. */
function uriOf(file: string): string {
  const path = relative('.', file);
  return isAbsolute(path) || path.split(sep)[0] === '..'
    ? pathToFileURL(file).href
    : path.split(sep).map(encodeURIComponent).join('/');
}

/** A SARIF 2.1.0 log. `problems` are the inputs that could not be read. */
export function sarif(
  findings: readonly LocatedFinding[],
  problems: readonly string[],
  version: string | undefined,
): object {
  const ids = Object.keys(RULES);
  const rules = Object.entries(RULES).map(([id, { severity, finds, fix }]) => ({
    id,
    shortDescription: { text: finds },
    help: { text: fix },
    defaultConfiguration: { level: severity },
  }));
  const results = findings.map(({ rule, severity, file, line, column, object, path, message, fix }) => ({
    ruleId: rule,
    ruleIndex: ids.indexOf(rule),
    level: severity,
    message: { text: `${message} ${fix}` },
    locations: [
      {
        physicalLocation: { artifactLocation: { uri: uriOf(file) }, region: { startLine: line, startColumn: column } },
        logicalLocations: [{ fullyQualifiedName: `${object}:${path}` }],
      },
    ],
  }));
  const invocation = {
    executionSuccessful: problems.length === 0,
    toolExecutionNotifications: problems.map((text) => ({ level: 'error', message: { text } })),
  };
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'glyphwork', version, rules } },
        invocations: [invocation],
        columnKind: 'utf16CodeUnits',
        results,
      },
    ],
  };
}
