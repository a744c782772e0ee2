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
  'missing-field': error('A required field that is missing or empty.', 'Set the field.'),
  'conflicting-fields': error('Two fields of which only one may be set.', 'Keep one of them.'),
  'unknown-value': error(
    'A value that the field does not take, such as an unknown policy, operation or method.',
    'Use a value that Argo knows.',
  ),
  'value-range': error('A number outside its range.', 'Use a number in the range.'),
  'crd-limit': error(
    'What the CRDs of version 4 refuse: over 200 templates, 200 tasks or 500 inputs, a missing key, a variable or mount given twice, a tag in place of a fixed word.',
    'Stay within the limit. A large DAG or spec can be split and joined with "templateRef".',
  ),
  'submit-only': warning(
    'A Workflow without a key that the CRD requires, or a parameter value that is not text. The `argo` command mends it, and `kubectl` does not.',
    'Write the key, or put the value in quotes.',
  ),
  duration: error(
    'A duration that Go cannot read.',
    'Write a number and a unit, such as "90s" or "1h30m". Go has no unit for days.',
  ),
  'time-zone': error('An unknown time zone.', 'Use a name from the IANA database, such as "Europe/Berlin".'),
  'cron-schedule': error(
    'A schedule that does not parse.',
    'Write minute, hour, day of the month, month and day of the week, such as "30 4 * * 1-5".',
  ),
  'ignored-field': warning('A field that Argo accepts and does not act on as it reads.', 'Remove the field.'),
  'duplicate-name': error('Two items of one list with the same name.', 'Rename one of them.'),
  'pod-name': error(
    'A name that passes Argo and fails in a pod, container, volume or Service, such as a template with capitals.',
    'Use at most 63 lower-case letters, digits and "-".',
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
