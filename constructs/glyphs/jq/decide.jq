# The same decision as policy/decision.ts. The lookup cuts one string: jq would compile an object anew for each event.
def allowlist: select(whole(hub.repositoryPattern)) | ("\n" + ascii_downcase + "\n") as $line
  | repositories | split("may run:")[] | select(contains($line)) | split("\n")[0] | split(" ");
# The items that are also in the other list. jq's contains would match parts of tokens.
def both($other): . - (. - $other);
first((
  # Another shard's event, and one with no token, end here and get the last line's verdict.
  request | select((.repository | ascii_downcase | hash(65521)) % hub.shards == hub.shard)
  | (.texts | tokens) as $requested | select($requested != [])
  # Null if the repository has no policy.
  | [.repository | allowlist][0] as $list
  | (rules.known | both($requested)) as $known
  | ($known | if $list == null then [] elif rules.strict then both($list) else . end) as $allowed
  | (rules.failOnDeny and $list != null and $allowed != $known) as $blocked
  # Who would forward, and what. What a hub forwarded goes no further, so hubs cannot loop.
  | (if .targets == [] then rules.mesh else "step" end) as $route
  | (if $route != "none" and .trusted and (.relayed or $blocked | not)
     then $allowed | both(rules.fanout) else [] end) as $out
  | {log: true, forward: ($out != [] and $route == "triggers"),
     run: ($blocked or ($out != [] and $route == "step") or ($allowed | both(rules.runnable)) != []),
     event, repository, delivery: ([.delivery[:36] | ascii_downcase | scan("[a-z0-9]+")] | join("-")),
     requested: $requested, unknown: ($requested - $known), allowed: $allowed, denied: ($known - $allowed),
     blocked: $blocked, forwarded: $out} as $verdict
  # log.jq, run.jq and forward.jq each add what their trigger needs.
  | $verdict + if $list == null then {note: "the repository has no policy"} else details($verdict) end
), {log: false, run: false, forward: false})
