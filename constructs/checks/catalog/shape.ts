import { error, warning } from './rule.js';

export const SHAPE_RULES = {
  'unknown-kind': error(
    'A misspelt `kind` or `apiVersion` of an Argo object.',
    'Write `apiVersion: argoproj.io/v1alpha1` and the kind as Argo spells it.',
  ),
  'unknown-field': error(
    'A field that the type does not have. It is refused, or dropped without a word.',
    'Remove the field, or correct its name.',
  ),
  'misplaced-field': error('A known field at the wrong level.', 'Move the field.'),
  'field-type': error(
    'A value of the wrong type. In Argo Events one such object can stop the controller.',
    'Give the field a value of its type.',
  ),
  'field-version': error(
    'A field that the target version of Argo Workflows no longer has, or does not have yet.',
    'Remove the field, or check for the version that you run.',
  ),
  'duplicate-key': error(
    'A key written twice in one map. Strict decoding refuses it, and otherwise the first value is lost.',
    'Keep one of them.',
  ),
  'object-name': error(
    'A missing name, or a name or namespace that Kubernetes or Argo refuses: 63 characters at most, 52 for a CronWorkflow.',
    'Use a short name of lower-case letters, digits and "-".',
  ),
  'label-format': error(
    'A label or annotation that Kubernetes refuses.',
    'Use at most 63 letters, digits, "-", "_" and ".", with a letter or digit at both ends.',
  ),
  'duplicate-object': warning(
    'Two different objects of one kind, namespace and name. Applied together, the second replaces the first.',
    'Rename one, or check the two separately.',
  ),
  'unknown-ignore': warning(
    'A name in the `glyphwork.dev/ignore` annotation that is not a warning. Errors cannot be silenced.',
    'List only the ids of warnings.',
  ),
};
