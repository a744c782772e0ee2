import { error, warning } from './rule.js';

export const ACROSS_RULES = {
  'unknown-event': error(
    'A dependency on an event that its source does not emit, or emits on another bus.',
    'Correct the name.',
  ),
  'event-path': warning(
    'A filter or parameter that reads a key which this type of event never has, such as `headers` of a webhook.',
    'Correct the path.',
  ),
  'outside-reference': warning(
    'A reference to a source, bus or WorkflowTemplate that is not given, although others of its kind are.',
    'Correct the name, or check the two together.',
  ),
  'configmap-key': error(
    "A key that a given ConfigMap lacks, or a ConfigMap of parameters without Argo's label.",
    'Add the key.',
  ),
  'missing-rights': error(
    'A given account whose given roles lack what its trigger, watch or workflow needs.',
    'Add the verbs to its role.',
  ),
  'unbound-account': warning(
    'A given account that needs rights, and has no binding among the given objects.',
    'Bind it to a role.',
  ),
  'account-token': error(
    "A pod of Argo's that gets no token for the API server.",
    'Remove "automountServiceAccountToken: false".',
  ),
};
