def commit: select(.sha | whole("[0-9a-f]{40}|[0-9a-f]{64}") and test("[^0]"))
  | {trusted: true, rekor: true, targets: [], relayed: false} + .;
def push: select(.deleted != true and text(.ref) != hub.resultsRef)
  | {texts: [text(.ref), (((.commits | arrays[]), .head_commit) | text(.message))], sha: text(.after), ref: text(.ref)}
  | commit;
def pull: select(text(.action) | whole("opened|synchronize|reopened")) | .pull_request | objects
  # head.repo is null once a fork is deleted.
  | (((.head.repo.id | numbers) == .base.repo.id
     and text(.head.repo.full_name) == text(.base.repo.full_name))? // false) as $own
  | {texts: [text(.title), text(.body), text(.head.ref)], sha: text(.head.sha), trusted: $own,
     ref: (if $own then "refs/heads/" + text(.head.ref) else "refs/pull/\((.number | numbers) // 0)/head" end)}
  | commit;
def request:
  (text(.headers["X-Github-Event"][0] // .body["X-GitHub-Event"])) as $event
  | text(.headers["X-Github-Delivery"][0] // .body["X-GitHub-Delivery"]) as $delivery | .body | objects
  | {event: $event, delivery: $delivery, repository: text(.repository.full_name), sender: text(.sender.login)} + (
    if $event == "push" then push
    elif $event == "pull_request" then pull
    elif $event == "workflow_dispatch" then text(.ref) as $ref | .inputs | dispatch($ref)
    elif $event == "repository_dispatch" then (text(.branch) | if . == "" then . else "refs/heads/" + . end) as $ref
      # A hub that retries a dispatch sends the same id in a new delivery.
      | .client_payload | dispatch($ref)
      + ({delivery: text(select(text(.from) != "").delivery)} | map_values(select(. != "")))
    else empty end);
