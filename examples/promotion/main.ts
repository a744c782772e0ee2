// Needs the Secret `promotion`, with the keys `github-token` and `dispatch-token`. Then:
//
//   curl -H "Authorization: Bearer $TOKEN" --json @- http://upstream-eventsource-svc:12001/update-gitops-repo <<'JSON'
//   {"event_type": "update-gitops-repo", "client_payload": {"docker_image_tag": "1.4.0-dev", "git_branch": "main"}}
//   JSON
import { App } from 'cdk8s';
import { PromotionChart } from './chart.js';

const app = new App();
new PromotionChart(app, 'promotion', { namespace: 'delivery' });
app.synth();
