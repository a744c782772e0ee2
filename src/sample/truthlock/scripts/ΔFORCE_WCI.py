"""A sample glyph: records which commit it was forced on. Replace it with your own."""

import json
import os
import pathlib

report = pathlib.Path(os.environ["OUTPUT_DIR"], f"{os.environ['GLYPH']}_REPORT.json")
report.write_text(json.dumps({"repository": os.environ["GITHUB_REPOSITORY"], "commit": os.environ["GITHUB_SHA"]}))
