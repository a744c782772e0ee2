# Objects that work together and have no finding. Each case in this folder is a few edits to them.
apiVersion: argoproj.io/v1alpha1
kind: Workflow
metadata: { name: ci }
spec:
  entrypoint: main
  onExit: report
  serviceAccountName: runner
  arguments:
    parameters:
      - { name: revision, value: main }
  volumes:
    - { name: cache, emptyDir: {} }
  templates:
    - name: main
      dag:
        tasks:
          - name: build
            template: compile
            arguments:
              parameters: [{ name: revision, value: '{{workflow.parameters.revision}}' }]
          - name: test
            template: echo
            depends: build
            arguments:
              parameters: [{ name: text, value: '{{tasks.build.outputs.parameters.digest}}' }]
          - name: ship
            templateRef: { name: release, template: deploy }
            depends: test
            arguments:
              parameters: [{ name: digest, value: 'app@{{tasks.build.outputs.parameters.digest}}' }]
    - name: compile
      inputs:
        parameters: [{ name: revision }]
      outputs:
        parameters: [{ name: digest, valueFrom: { path: /out/digest } }]
        artifacts: [{ name: binary, path: /out/app }]
      container:
        image: golang
        command: [make, '{{inputs.parameters.revision}}']
        volumeMounts: [{ name: cache, mountPath: /cache }]
    - name: echo
      inputs:
        parameters: [{ name: text }]
      script: { image: alpine, command: [sh], source: 'echo "$TEXT"', env: [{ name: TEXT, value: '{{inputs.parameters.text}}' }] }
    - name: report
      steps:
        - - name: first
            template: echo
            arguments:
              parameters: [{ name: text, value: '{{workflow.failures}}' }]
        - - name: second
            template: echo
            arguments:
              parameters: [{ name: text, value: '{{steps.first.outputs.result}}' }]
    - name: apply
      resource: { action: create, manifest: 'kind: ConfigMap' }
    - name: pair
      containerSet:
        containers:
          - { name: main, image: alpine, command: [date] }
          - { name: after, image: alpine, command: [date], dependencies: [main] }
---
apiVersion: argoproj.io/v1alpha1
kind: WorkflowTemplate
metadata: { name: release }
spec:
  entrypoint: deploy
  arguments:
    parameters: [{ name: digest }]
  templates:
    - name: deploy
      inputs:
        parameters: [{ name: digest }]
      container: { image: alpine, command: [deploy], args: ['{{inputs.parameters.digest}}'] }
---
apiVersion: argoproj.io/v1alpha1
kind: CronWorkflow
metadata: { name: nightly }
spec:
  schedules: ['30 4 * * 1-5']
  workflowSpec:
    workflowTemplateRef: { name: release }
    arguments:
      parameters: [{ name: digest, value: latest }]
---
apiVersion: argoproj.io/v1alpha1
kind: EventBus
metadata: { name: default }
spec:
  jetstream: { version: latest }
---
apiVersion: argoproj.io/v1alpha1
kind: EventSource
metadata: { name: hooks }
spec:
  service:
    ports:
      - { name: github, port: 12000 }
      - { name: curl, port: 12001 }
  github:
    push:
      repositories: [{ owner: acme, names: [app] }]
      webhook: { endpoint: /github, port: '12000', method: POST }
      webhookSecret: { name: hooks, key: github }
  webhook:
    curl: { endpoint: /curl, port: '12001', method: POST, authSecret: { name: hooks, key: curl } }
---
apiVersion: argoproj.io/v1alpha1
kind: EventSource
metadata: { name: watch }
spec:
  template: { serviceAccountName: runner }
  calendar:
    tick: { interval: 10m }
  resource:
    done: { namespace: ci, group: argoproj.io, version: v1alpha1, resource: workflows, eventTypes: [UPDATE] }
---
apiVersion: argoproj.io/v1alpha1
kind: Sensor
metadata: { name: ci }
spec:
  template: { serviceAccountName: runner }
  dependencies:
    - name: on-push
      eventSourceName: hooks
      eventName: push
      filters:
        data: [{ path: body.ref, type: string, value: ['^refs/heads/main$'] }]
    - name: on-curl
      eventSourceName: hooks
      eventName: curl
      transform: { jq: '{text: (.body.text // "" | ascii_downcase)}' }
  triggers:
    - template:
        name: run
        conditions: on-push
        k8s:
          operation: create
          source:
            resource:
              apiVersion: argoproj.io/v1alpha1
              kind: Workflow
              metadata: { generateName: release- }
              spec:
                workflowTemplateRef: { name: release }
                arguments:
                  parameters: [{ name: digest }]
          parameters:
            - { src: { dependencyName: on-push, dataKey: body.after }, dest: spec.arguments.parameters.0.value }
    - template:
        name: notify
        conditions: on-curl
        http:
          url: https://chat.example/hook
          headers: { Content-Type: application/json }
          payload: [{ src: { dependencyName: on-curl, dataKey: text }, dest: text }]
      atLeastOnce: true
      retryStrategy: { steps: 3, duration: 2s }
      policy: { status: { allow: [200] } }
---
apiVersion: v1
kind: ServiceAccount
metadata: { name: runner }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: { name: runner }
rules:
  - { apiGroups: [argoproj.io], resources: [workflows], verbs: [create, list, watch] }
  - { apiGroups: [argoproj.io], resources: [workflowtaskresults], verbs: [create, patch] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: { name: runner }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: runner }
subjects: [{ kind: ServiceAccount, name: runner }]
---
apiVersion: v1
kind: ConfigMap
metadata: { name: limits }
data: { runs: '2' }
