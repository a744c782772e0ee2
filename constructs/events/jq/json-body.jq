# Without a Content-Type, curl -d sends JSON as a form, which Argo cuts at each & and =.
def opens: test("\\A\\s*[{]");
def rejoined:
  [to_entries[] | .key + (.value[0] | if . == "" then . else "=" + . end)]
  | select(length <= 3) | sort_by([(opens | not), test("[}]\\s*\\z")]) | join("&") | fromjson;
if .body | type == "object" and any(keys[]; opens) then .body |= ((try rejoined catch null) // .)
elif .header["Content-Type"][0] == "application/x-www-form-urlencoded" then .body[] |= if length == 1 then .[0] else . end
else . end
