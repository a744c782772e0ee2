import type { FieldPath } from '../finding.js';
import { SHAPE_RULES } from './shape.js';

export const RULES = { ...SHAPE_RULES };

export type RuleId = keyof typeof RULES;

/** Records a finding in the object that is being checked. Without a `fix`, the rule's own is used. */
export type Report = (rule: RuleId, path: FieldPath, message: string, fix?: string) => void;
