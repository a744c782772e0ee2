import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { RULES } from '../../../constructs/checks/catalog/index.js';
import { checkManifests } from '../../../constructs/checks/index.js';
import { packagePath } from '../../../constructs/text/package-path.js';
import { rulesPage } from '../../../scripts/rules-page.js';
import { describeEdits, edited } from '../../cases/checks/app.js';
import { EVENT_REFUSALS, EVENT_TRAPS } from '../../cases/checks/event-cases.js';
import { EVENT_MISTAKES, WORKFLOW_MISTAKES } from '../../cases/checks/planted.js';
import { VALIDATOR_CLASSES } from '../../cases/checks/validator-classes.js';
import { WORKFLOW_TRAPS } from '../../cases/checks/workflow-traps.js';

const GROUPS = { VALIDATOR_CLASSES, WORKFLOW_MISTAKES, WORKFLOW_TRAPS, EVENT_REFUSALS, EVENT_MISTAKES, EVENT_TRAPS };

test('the objects have no finding before they are edited', () => {
  expect(checkManifests(edited({}))).toEqual([]);
});

describe.each(Object.entries(GROUPS))('%s', (_, cases) => {
  test.each(cases.map(([rule, wrong, right]) => [rule, describeEdits(wrong), wrong, right]))(
    '%s: %s',
    (rule, _name, wrong, right) => {
      expect(checkManifests(edited(wrong)).map((finding) => finding.rule)).toContain(rule);
      expect(checkManifests(edited(right ?? {}))).toEqual([]);
    },
  );
});

test('every rule has a case', () => {
  const covered = new Set(Object.values(GROUPS).flatMap((cases) => cases.map(([rule]) => rule)));
  // Only text can hold a key twice: the tests of the command show that rule.
  expect(Object.keys(RULES).filter((rule) => !covered.has(rule))).toEqual(['duplicate-key']);
});

test('docs/rules.md is what `npm run generate:rules` writes', () => {
  expect(readFileSync(packagePath('docs/rules.md'), 'utf8')).toBe(rulesPage());
});
