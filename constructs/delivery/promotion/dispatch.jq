# Only strings count: by now the number 1.10 is 1.1.
def text($key): (.body.client_payload | objects | .[$key] | strings) // "";
.dispatch = {
  # GitHub delivers the event_type as the action.
  type: (.body.action // .body.event_type),
  version: text("docker_image_tag"),
  branch: text("git_branch")[:255],
  message: text("commit_message")[:10000]
}
