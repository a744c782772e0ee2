exec helm upgrade "$@" "--set-string=$REPOSITORY_KEY=${IMAGE%:*}" "--set-string=$TAG_KEY=${IMAGE##*:}${DIGEST:+@$DIGEST}"
