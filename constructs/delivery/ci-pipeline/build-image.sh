if [ -e /registry/.dockerconfigjson ]; then
  export DOCKER_CONFIG=/tmp/docker
  mkdir -p "$DOCKER_CONFIG"
  cp /registry/.dockerconfigjson "$DOCKER_CONFIG/config.json"
fi
# BuildKit never prunes an exported cache, so each run writes a new one.
if [ -n "${LAYERS:-}" ]; then
  rm -rf "$LAYERS.new"
  set -- "$@" "--import-cache=type=local,src=$LAYERS" "--export-cache=type=local,mode=max,dest=$LAYERS.new"
fi
"$@" "--output=type=image,name=$IMAGE,push=true" --metadata-file=/tmp/metadata.json
if [ -n "${LAYERS:-}" ]; then
  rm -rf "$LAYERS"
  mv "$LAYERS.new" "$LAYERS"
fi
sed -n 's/.*"containerimage\.digest": *"\(sha256:[0-9a-f]*\)".*/\1/p' /tmp/metadata.json >"$OUTPUT_DIGEST"
grep sha256: "$OUTPUT_DIGEST" || { echo 'BuildKit reported no digest.' >&2; exit 1; }
