import type { FieldPath } from '../finding.js';
import { ACROSS_RULES } from './across.js';
import { EVENT_RULES } from './events.js';
import { SHAPE_RULES } from './shape.js';
import { WORKFLOW_RULES } from './workflows.js';

export const RULE_GROUPS = {
  'Shape and values': SHAPE_RULES,
  Workflows: WORKFLOW_RULES,
  Events: EVENT_RULES,
  'Across objects': ACROSS_RULES,
};

export const RULES = { ...SHAPE_RULES, ...WORKFLOW_RULES, ...EVENT_RULES, ...ACROSS_RULES };

export type RuleId = keyof typeof RULES;

export const isRuleId = (id: string): id is RuleId => Object.hasOwn(RULES, id);

/** Records a finding in the object that is being checked. Without a `fix`, the rule's own is used. */
export type Report = (rule: RuleId, path: FieldPath, message: string, fix?: string) => void;
