# Always strings, so that a wrong request is a plain miss and its headers stay out of the log.
def text($key): (.body | objects | .[$key] | strings | select(length <= 512)) // "";
{branch: text("branch"), image: text("image"), tag: (text("image") | split(":") | last // "")}
