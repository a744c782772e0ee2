import { error, warning } from './rule.js';

export const WORKFLOW_RULES = {
  'name-format': error(
    'A template, task, step, parameter or artifact name with characters that Argo refuses.',
    'Use at most 128 letters, digits and "-", and start with a letter or digit.',
  ),
  'template-type': error('A template of no type, or of several.', 'Keep one type.'),
  'template-field': error(
    '`timeout` or `activeDeadlineSeconds` on a template that runs nothing itself, or `parallelism` on one that does.',
    'Move it to the templates that do the work, or set "activeDeadlineSeconds" on the workflow.',
  ),
  'unknown-template': error(
    'An entrypoint, call, exit handler or hook that names no template, here or in a given WorkflowTemplate.',
    'Define the template, or correct the name.',
  ),
  'endless-recursion': warning(
    'A template that calls itself with no condition. Argo stops it at 100 levels.',
    'Give the call a "when".',
  ),
  'nested-inline': warning(
    'An inline template in another, which Argo does not support.',
    'Give the inner template a name.',
  ),
  'missing-argument': error(
    'An input with no default that gets no argument.',
    'Pass the argument, or give the input a default.',
  ),
  'surplus-argument': warning(
    'An argument that the template does not take. Argo drops it.',
    'Remove the argument, or declare the input.',
  ),
  'argument-value': error(
    'An argument with no value or source, or with a `valueFrom` that only outputs have.',
    'Set "value".',
  ),
  enum: error('An empty enum, or a value outside it.', 'List the value in the enum.'),
  'outside-enum': warning(
    'A value outside the enum of the WorkflowTemplate that it is passed to. Argo does not hold callers to it.',
    'Pass a value from the enum.',
  ),
  'control-character': error(
    'A parameter value with ESC or the like. Argo writes invalid JSON when it pastes it.',
    'Pass the value as base64.',
  ),
  'artifact-path': error(
    'An artifact with no path in a pod, with one outside a pod, or with one that climbs out by `..`.',
    'Correct the path.',
  ),
  'output-source': error(
    'An output parameter with no source, several, or one that its type of template lacks.',
    'Give it one source.',
  ),
  'unknown-variable': error(
    'A tag or expression that reads an input, parameter, item or other variable that has no value there.',
    'Declare it, or correct the name.',
  ),
  'unknown-output': error(
    'A read of an output that the task or step does not have.',
    'Declare the output in its template.',
  ),
  'unknown-task': error('A dependency, target or tag that names no task or step.', 'Add it, or correct the name.'),
  'missing-edge': error(
    'A read from a task or step that need not have ended, in any field. The run hangs or gets the tag as text.',
    'Add the dependency.',
  ),
  'skipped-output': warning(
    'A read of an output of a node that may be skipped. By version it gives the tag as text, nothing, an error or a hang.',
    'Depend on its ".Succeeded", repeat its "when", or choose a fallback in an expression.',
  ),
  'unclosed-tag': error('A tag of Argo with no `}}`.', 'Close it with "}}".'),
  'literal-tag': warning(
    'Braces that look like a tag of Argo and stay text. In a loop they fail the task.',
    'Correct the tag, or keep text for another engine in a file or ConfigMap.',
  ),
  'expression-syntax': error(
    'An expression that does not parse, or that calls an unknown function.',
    'Correct the expression. A tag ends at its first "}}", even inside a string.',
  ),
  'when-syntax': error(
    'A `when` that does not parse, whatever its tags give.',
    'Quote the text in it, or write the whole condition as one {{=…}}.',
  ),
  'depends-syntax': error(
    'A `depends` that does not parse.',
    'Join results such as "build.Succeeded" with "&&", "||", "!" and parentheses.',
  ),
  'depends-mixed': error(
    'A DAG that has `depends` together with `dependencies` or `continueOn`.',
    'Use "depends" throughout.',
  ),
  'unknown-result': error(
    'An unknown result in `depends`, or `AnySucceeded` or `AllFailed` of a task with no loop.',
    'Use "Succeeded" or "Failed".',
  ),
  'task-name': error(
    'A task name that `depends` cannot hold: one that starts with a digit, or a keyword such as `in`.',
    'Rename the task.',
  ),
  cycle: error('Tasks or containers that wait for each other.', 'Remove one of the dependencies.'),
  'hidden-failure': warning(
    'A last task that runs after a failure too. The DAG takes its phase from it, and succeeds.',
    'Move clean-up to "onExit", or add a last task that depends on the work alone.',
  ),
  'failed-not-errored': warning('A `depends` that handles `Failed` and not `Errored`.', 'Handle both.'),
  'loop-item': error('A `withParam` that is not a JSON list.', 'Write a JSON list.'),
  'mount-clash': error('Two mounts or input artifacts at one path.', 'Give each its own path.'),
  'unknown-volume': error(
    'A mount of a volume that the run does not have.',
    'Declare it under "volumes" or "volumeClaimTemplates".',
  ),
  'caller-must-supply': warning(
    'A WorkflowTemplate with an entrypoint and no given caller that uses a volume or workflow parameter that it does not declare.',
    'Declare it, unless every caller supplies it.',
  ),
  'shared-claim': warning(
    'Pods that run at once with one ReadWriteOnce claim. On different nodes, one of them cannot start.',
    'Use ReadWriteMany, or keep the pods on one node with an affinity.',
  ),
  'container-set': error(
    'A container set with an unknown dependency, or without the `main` that its inputs and outputs need.',
    'Correct the names.',
  ),
  'missing-command': warning(
    'A container with no `command`. The controller then needs access to the image registry.',
    'Set "command".',
  ),
  'long-value': warning(
    'An argument or variable over 128 KiB, which Linux refuses or Argo replaces by a file name.',
    'Pass it in a file.',
  ),
  'resource-manifest': error(
    'A resource template whose manifest is not YAML, or comes from an unknown artifact.',
    'Correct the manifest.',
  ),
  metric: error(
    'A metric with an invalid name or label, or a real-time gauge of `resourcesDuration`.',
    'Use letters, digits and "_", and do not start with a digit.',
  ),
  'cron-words': warning(
    'A schedule with names such as `MON-FRI`, which the CRD refuses from 4.0.0 to 4.0.5.',
    'Write numbers, such as "1-5", and set the zone in "timezone".',
  ),
};
