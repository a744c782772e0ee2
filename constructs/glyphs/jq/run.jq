# Only known glyphs, text that met a pattern, and base64 go into a Workflow.
def details($verdict): {
  event, repository, sha, glyphs: ($verdict.allowed + $verdict.denied | sort | join(",")),
  trusted: "\(.trusted)", rekor: "\(.rekor)", relayed: "\(.relayed)", "ref-base64": (.ref[:400] | @base64),
  "targets-base64": (.targets | join(",") | if length > 20000 then "too many" else . end | @base64),
  sender: ((.sender | select(whole("[A-Za-z0-9_-]{1,40}(?:\\[bot\\])?"))) // "unknown")
} as $p
  # The delivery id is not signed. The hash keeps a reused id from changing another request's run, and
  # tells apart the runs of one forwarded delivery in each of its targets.
  | (.delivery[:200] + ([$p[$p | keys[]]] | join(" ")) | hash(999999937)) as $hash
  | {name: "\(hub.name)-\($verdict.delivery)-\($hash)", parameters: $p,
     annotations: ($verdict | {allowed, denied} | map_values(join(",")))};
