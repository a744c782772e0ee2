import type { wf } from '../../api/index.js';
import type { Context } from '../context.js';
import type { FieldPath } from '../finding.js';
import { checkTimeZone } from '../parsing.js';
import { cronProblem } from '../syntax/cron.js';
import { findTags } from '../syntax/tags.js';
import { itemsOf, quote } from '../values.js';
import { checkSpec } from './objects.js';
import { checkPlainExpression } from './policies.js';
import { checkWhen } from './strings.js';

function checkSchedule(schedule: string, at: FieldPath, { report, version }: Context): void {
  const problem = cronProblem(schedule, { descriptors: true });
  if (problem) {
    report('cron-schedule', at, `${quote(schedule)} is not a schedule: ${problem}.`);
  } else if (version === '4.0' && !/^(?:@[a-z]+|@every [\da-zµ]+|(?:[-\d*,/?]+\s+){4}[-\d*,/?]+)$/.test(schedule)) {
    report('cron-words', at, `The CRD of Argo Workflows 4.0.5 and earlier refuses ${quote(schedule)}.`);
  }
}

export function checkCronWorkflow({ metadata, spec }: wf.CronWorkflow, context: Context): void {
  const { report } = context;
  for (const [schedule, at] of itemsOf(spec.schedules, ['spec'], 'schedules')) checkSchedule(schedule, at, context);
  if ('schedule' in spec && spec.schedule) checkSchedule(String(spec.schedule), ['spec', 'schedule'], context);
  checkTimeZone(spec.timezone, ['spec', 'timezone'], report);
  checkWhen(spec.when, ['spec', 'when'], report);
  for (const { body, isExpression } of findTags(spec.when ?? '')) {
    if (isExpression) checkPlainExpression(body, ['spec', 'when'], report);
  }
  checkPlainExpression(spec.stopStrategy?.expression, ['spec', 'stopStrategy', 'expression'], report);
  if (!spec.workflowSpec) return;
  const inherited = Object.entries(metadata.labels ?? {}).filter(([key]) => key.endsWith('/controller-instanceid'));
  const ofRuns = {
    labels: {
      ...Object.fromEntries(inherited),
      ...spec.workflowMetadata?.labels,
      'workflows.argoproj.io/cron-workflow': '',
    },
    annotations: { ...spec.workflowMetadata?.annotations, 'workflows.argoproj.io/scheduled-time': '' },
  };
  checkSpec(spec.workflowSpec, ofRuns, ['spec', 'workflowSpec'], context);
}
