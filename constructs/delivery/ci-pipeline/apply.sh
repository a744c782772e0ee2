# kubectl skips the links that a mounted Secret is made of, so each is named.
if [ -n "${KEYS:-}" ]; then
  for file in "$KEYS"/* "$KEYS"/.[!.]*; do
    if [ -f "$file" ]; then set -- "$@" "--from-file=$file"; fi
  done
fi
kubectl create "$@" --namespace="$NAMESPACE" --dry-run=client --output=json >/tmp/object.json
kubectl apply --server-side --force-conflicts --field-manager=glyphwork --validate=false --filename=/tmp/object.json
