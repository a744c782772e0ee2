# Every field of an event may be missing or of another type, and any jq error would drop the event without a cause.
def text(f): (f | strings)? // "";
def texts(f): (f | (arrays[], .) | strings)?;
def whole($pattern): test("\\A(?:" + $pattern + ")\\z");
def hash($prime): reduce explode[] as $c (0; (. * 31 + $c) % $prime);
# Cut at the marks first: a global match takes quadratic time on a large push.
def tokens: [
  .[] | split("∆") | join("Δ") | split("δ") | join("Δ") | split("Δ")[1:][]
  | "Δ" + (match("\\A[A-Za-z0-9_]+").string | ascii_upcase) | hub.aliases[.] // .
] | unique;
# The fields of a dispatch or curl, as a request. github.jq and curl.jq give the same keys for every event.
def dispatch($ref): {
  texts: [texts(.glyphs_csv)], sha: "", ref: (if $ref == "" then "HEAD" else $ref end),
  trusted: ($ref | test("\\A(?:refs/)?pull/") | not),
  rekor: ([.rekor?][0] | . != false and . != 0 and (text(.) | ascii_downcase | whole(" *(?:false|no|off|0) *") | not)),
  targets: ([texts(.mesh_targets) | scan("[^, \t\r\n]+")] | unique), relayed: (text(.from) != "")
};
