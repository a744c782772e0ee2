"""A sample glyph: counts the scrolls of each status. Replace it with your own."""

import collections
import json
import os
import pathlib

scrolls = [json.loads(path.read_bytes()) for path in pathlib.Path(os.environ["LEDGER_DIR"]).rglob("*.json")]
statuses = collections.Counter(scroll.get("status", "none") for scroll in scrolls)

# The hub logs a report of this name in Rekor, and keeps it with the run's other outputs.
report = pathlib.Path(os.environ["OUTPUT_DIR"], f"{os.environ['GLYPH']}_REPORT.json")
report.write_text(json.dumps({"commit": os.environ["GITHUB_SHA"], "statuses": statuses}, sort_keys=True))

with open(os.environ["STEP_SUMMARY"], "a", encoding="utf-8") as summary:
    print(f"counted {len(scrolls)} scrolls", file=summary)
