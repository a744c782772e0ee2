def request: .body | objects | . + ((.client_payload | objects) // {})
  | {event: "curl", delivery: "", sender: "curl",
     repository: (if .repository == null or .repository == "" then hub.repository else text(.repository) end)}
  + dispatch(text(.ref));
