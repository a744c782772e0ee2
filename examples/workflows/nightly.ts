// Every night, list the tenants and back each up, two at a time. One template is a library for the other.
import { type Chart, Duration, Size } from 'cdk8s';
import { artifact, CronWorkflow, Dag, Mount, ScriptStep, Semaphore, Step, WorkflowTemplate, z } from 'glyphwork';

export function nightly(chart: Chart): void {
  const image = 'postgres:18';
  const env = { PGHOST: 'db', PGUSER: 'backup', PGPASSWORD: { secret: 'db', key: 'password' } };

  const list = new ScriptStep(chart, 'list', {
    image,
    env,
    outputs: { tenants: z.array(z.string()) },
    source: ({ outputs }) => `psql -Atc "select coalesce(json_agg(name), '[]') from tenants" > ${outputs.tenants.path}`,
  });
  const dump = new Step(chart, 'dump', {
    image,
    env,
    inputs: { tenant: z.string() },
    outputs: { dump: artifact() },
    command: ({ inputs, outputs }) => ['pg_dump', '--schema', inputs.tenant, '--file', outputs.dump.path],
    resources: { cpu: 0.5, memory: Size.mebibytes(512) },
    semaphore: new Semaphore(chart, 'database', { limit: 2 }),
  });
  const keep = new ScriptStep(chart, 'keep', {
    image: 'busybox:1.37',
    inputs: { tenant: z.string(), dump: artifact() },
    env: ({ inputs }) => ({ TENANT: inputs.tenant }),
    mounts: { '/backups': Mount.claim('backups') },
    source: ({ inputs }) => `cp ${inputs.dump.path} "/backups/$TENANT-$(date +%F).sql"`,
  });

  const backUp = new WorkflowTemplate(chart, 'back-up', {
    library: true,
    inputs: { tenant: z.string() },
    dag: (dag, { tenant }) => dag.run(keep, { tenant, dump: dag.run(dump, { tenant }).outputs.dump }),
  });
  const everyTenant = new Dag(chart, 'every-tenant', {
    dag: (dag) => dag.forEach(dag.run(list).outputs.tenants, backUp, (tenant) => ({ tenant })),
  });
  const template = new WorkflowTemplate(chart, 'backups', {
    inputs: { enabled: z.boolean() },
    timeout: Duration.hours(3),
    podGC: 'OnPodSuccess',
    dag: (dag, { enabled }) => dag.run(everyTenant, {}, { when: enabled }),
  });

  new CronWorkflow(chart, 'nightly', {
    template,
    arguments: { enabled: true },
    schedule: '0 3 * * MON-FRI',
    timezone: 'Europe/Oslo',
  });
}
