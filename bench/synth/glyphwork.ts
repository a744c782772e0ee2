// The chains from the typed constructs, with every check on.
import { App, Chart } from 'cdk8s';
import { Step, WorkflowTemplate, z } from 'glyphwork';

const [outdir, templates, tasks] = process.argv.slice(2);
const app = new App({ outdir });
const chart = new Chart(app, 'bench');

const link = new Step(chart, 'link', {
  image: 'busybox:1.37',
  inputs: { value: z.string() },
  outputs: { value: z.string() },
  command: ({ inputs, outputs }) => ['./link', inputs.value, outputs.value.path],
});

for (let index = 0; index < Number(templates); index++) {
  new WorkflowTemplate(chart, `chain-${index}`, {
    inputs: { value: z.string() },
    dag: (dag, { value }) => {
      for (let task = 0; task < Number(tasks); task++) {
        value = dag.run(link, { value }, { name: `t${task}` }).outputs.value;
      }
    },
  });
}
app.synth();
