# The controller raises a Deployment's revision once for each rollout and rollback.
def revision: (.metadata.annotations["deployment.kubernetes.io/revision"] | tonumber?) // 0;
def progress: first(.status.conditions[]? | select(.type == "Progressing") | .reason) // "";
def settled: progress == "NewReplicaSetAvailable" and .status.replicas == .status.updatedReplicas;
def begins($old):
  # A source that starts reports every Deployment as new. Only those in mid-rollout count.
  if $old.metadata.uid != .metadata.uid then progress | . == "NewReplicaSetCreated" or . == "ReplicaSetUpdated"
  else revision > ($old | revision) end;
# Argo Events runs each source and Sensor as a Deployment, this construct's included.
def plumbing: .metadata.labels.controller | . == "eventsource-controller" or . == "sensor-controller";
.oldBody as $old
| .body
| (.kind == "ReplicaSet") as $set
| (if $set then first(.metadata.ownerReferences[]? | select(.kind == "Deployment") | .name) // "" else .metadata.name end) as $deployment
| {
  begins: (revision > 0 and $deployment != "" and (plumbing | not) and ($set or begins($old))),
  # A manifest that is replaced, or that holds an old revision, has the controller put the true one back.
  doubtful: (settled and (($old | revision) == 0 or revision != ($old | revision) + 1) | tostring),
  labelled: ([.metadata, .spec.template.metadata | .labels[event_type_label] // ""] != ["", ""]),
  deployment: $deployment,
  name: .metadata.name,
  uid: .metadata.uid,
  revision: (revision | tostring),
  version: .metadata.resourceVersion,
  key: "\(.metadata.uid[:23])-\(revision)"
}
