(.body.after | strings // "") as $commit
| {
  branch: ((.body.ref | strings | select(startswith("refs/heads/")) | ltrimstr("refs/heads/")) // ""),
  commit: $commit,
  deleted: (.body.deleted == true or ($commit | test("^0*$"))),
  repository: (.body.repository.full_name | strings // "" | ascii_downcase)
}
