# Starts one keeper for each pair of arguments: bash -c "<this text>" launcher <keeper.sh> <spool> <node> (<key> <terminal>)...
# Pair n has its master on descriptor 3 + 2n and its slave on the next.
# Starting a process is slow from Node and quick from here, so the holder starts this once for many jobs.

keeper=$1 spool=$2 node=$3
shift 3
last=$((2 + $#))

# node-pty opens terminals without close-on-exec, so all of the holder's masters have leaked in here.
for fd in /proc/self/fd/*; do
  fd=${fd##*/}
  ((fd > last)) && exec {fd}>&-
done

for ((master = 3; master < last; master += 2)); do
  (
    # A background command starts with these two ignored, and the job would inherit that for good.
    trap - INT QUIT
    exec 0<>"$2" 1>&0 3<&"$master" || exit
    for ((fd = master == 3 ? 4 : master; fd <= last; fd++)); do exec {fd}>&-; done
    exec setsid --ctty "$BASH" "$keeper" "$spool/$1" "$2" "$node"
  ) &
  slave=$((master + 1)) fd=$master
  exec {fd}>&- {slave}>&-
  shift 2
done
