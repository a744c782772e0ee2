import { error, warning } from './rule.js';

export const EVENT_RULES = {
  'bus-name': error(
    'A name of a source, event, Sensor, dependency or trigger that the bus or a label cannot hold.',
    'Use at most 63 letters, digits and "-".',
  ),
  'spec-size': error('A Sensor or EventSource over 96 KiB of JSON. Its pod cannot start.', 'Split it into several.'),
  'root-image': warning(
    '`runAsNonRoot` without `runAsUser`. The pod does not start unless the cluster assigns a user.',
    'Set "runAsUser".',
  ),
  'bus-replicas': error(
    'A JetStream bus with 2 replicas, or with fewer than its stream asks for.',
    'Use 1, or 3 or more.',
  ),
  'bus-version': warning(
    'A JetStream version that the stock controller does not list.',
    'Use "latest" or "2.10.29", unless your controller lists this one.',
  ),
  'stream-config': error('A `streamConfig` that is not YAML.', 'Write it as YAML, in a string.'),
  'mixed-sources': error(
    'Events that need one active replica, such as resource or calendar, beside ones that listen on HTTP.',
    'Put them in two EventSources.',
  ),
  'port-clash': error(
    "Two types of event on one port, two events on one endpoint, or the metrics' port 7777.",
    'Choose another port.',
  ),
  endpoint: error('An endpoint with no leading `/`, or a webhook method other than `POST` or `GET`.', 'Correct it.'),
  'service-port': warning('A Service port behind which nothing listens.', "Point it at an event's port."),
  'open-endpoint': warning('A webhook or GitHub event that takes requests from anyone.', 'Give it a secret.'),
  'inactive-hook': warning('A GitHub hook that Argo creates switched off.', 'Set "active: true".'),
  'payload-size': warning(
    'A `maxPayloadSize` that the bus cannot carry.',
    'Set the bus\'s "maxPayload" to 1.4 times as much.',
  ),
  'regex-syntax': error(
    "A regex that Go's dialect refuses.",
    'Correct it. Go has no lookaround and no backreferences, and "*" alone is not a wildcard.',
  ),
  'jq-syntax': error(
    'A jq program that gojq refuses: its syntax, an unknown function or variable, or a literal regex.',
    'Correct the program. Argo runs gojq, whose regexes are those of Go.',
  ),
  'template-syntax': error(
    'A Go template with an open action, string or block, or a field with a hyphen.',
    'Correct it. Read a key that has a hyphen with the function "index".',
  ),
  'filter-never': error('A filter that no event can pass.', 'Correct the value or the type.'),
  'unanchored-filter': warning(
    'A string filter with no anchor. `main` also matches `not-main-at-all`.',
    'Put "^" before it and "$" after it.',
  ),
  'negated-list': warning(
    '`!=` with several values, which passes nearly everything.',
    'Write one filter for each value.',
  ),
  'conditions-syntax': error(
    'Conditions that do not parse. The trigger never subscribes, and the Sensor still reports as deployed.',
    'Use names, "&&", "||" and parentheses. A name has no dot, starts with no digit and is no keyword.',
  ),
  'unknown-dependency': error('A condition or parameter that names no dependency of the Sensor.', 'Correct the name.'),
  'absent-dependency': error(
    'A payload entry or header from a dependency without which the trigger can fire. It crashes the Sensor.',
    'Give the entry a "value" to fall back on, or write a trigger for each dependency.',
  ),
  'same-event': warning(
    'A trigger that combines two dependencies on one event.',
    'Decide in the filters of one dependency, and name it in "conditions".',
  ),
  'trigger-type': error(
    'A trigger of no type, or of several.',
    'Give it one of "k8s", "argoWorkflow", "http", "log" and the like.',
  ),
  'parameter-dest': error(
    'A `dest` that is not a field of the Workflow that the trigger creates.',
    'Point it at a field or item that is there.',
  ),
  'dead-letter': error(
    'A dead-letter trigger without `atLeastOnce` on both triggers.',
    'Set "atLeastOnce: true" on both.',
  ),
  'retry-never': warning(
    'Retries that never happen: a trigger without `atLeastOnce` or with one step, or a template with `failFast`.',
    'Let the retry run.',
  ),
  nanoseconds: warning(
    "A small number as a retry's `duration`. Its unit is nanoseconds.",
    'Write a string with a unit.',
  ),
  'any-status': warning(
    'An HTTP trigger for which a 401 or a 500 is success.',
    'List the good statuses in "policy.status.allow".',
  ),
  'content-type': warning(
    'An HTTP trigger with a payload and no Content-Type.',
    'Add "Content-Type: application/json" to "headers".',
  ),
  'script-injection': warning(
    'Text from an event that ends up inside a script or a `sh -c`, through any number of calls.',
    'Encode it with b64enc in a "dataTemplate", pass it in an environment variable, and decode it there.',
  ),
  'raw-event-text': warning(
    'A commit message, title or comment that enters a Workflow as it is.',
    'Encode it with b64enc in a "dataTemplate", or pass the commit and read the text in the pod.',
  ),
};
