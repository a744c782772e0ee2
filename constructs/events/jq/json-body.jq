# Without a Content-Type, curl -d sends JSON as a form, which Argo cuts at each & and =.
def opens: test("\\A\\s*[{]");
# Only the first and last pieces can be told. With more than three, U+FFFD marks the cuts, whose order is lost.
def rejoined:
  [to_entries[] | .key + (.value[] | if . == "" then . else "=" + . end)]
  | sort_by([(opens | not), test("[}]\\s*\\z")]) | join(if length > 3 then "\ufffd" else "&" end) | fromjson;
if .body | type == "object" and any(keys[]; opens) then .body |= ((try rejoined catch null) // .)
elif .header["Content-Type"][0] == "application/x-www-form-urlencoded" then .body[] |= if length == 1 then .[0] else . end
else . end
