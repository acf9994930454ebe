# Runs the supervisor, and again whenever it is killed, crashes or has been upgraded: guard.sh <state folder> <command>...

# The caller's descriptors, such as a cron job's lock, must not stay open for as long as we run.
for fd in /proc/self/fd/*; do
  fd=${fd##*/}
  ((fd > 2 && fd != 255)) && exec {fd}>&-
done

folder=$1
shift
failures=0
until SECONDS=0 && "$@"; do
  # Only a supervisor that keeps failing by itself is waited for; its code may be in mid-upgrade or gone.
  (($? > 128 || SECONDS > 60)) && failures=0
  ((++failures > 100)) && exit 1
  sleep "$((failures > 5 ? 5 : failures - 1)).2"
  [[ -d $folder ]] || exit 0
done
