# Starts one keeper for each pair of arguments: bash -c "<this text>" launcher <keeper.sh> <spool> <node> (<key> <terminal>)...
# Their masters are on the descriptors from 3 on.
# Starting a process is slow from Node and quick from here, so the holder starts this once for many jobs.

keeper=$1 spool=$2 node=$3
shift 3
last=$((2 + $# / 2))

# node-pty opens terminals without close-on-exec, so all of the holder's have leaked in here.
for fd in /proc/self/fd/*; do
  fd=${fd##*/}
  ((fd > last)) && exec {fd}>&-
done

later=
for ((fd = 4; fd <= last; fd++)); do later+="$fd "; done
hash setsid

while (($#)); do
  # Opened here, so that the terminal is in use before we exit and the holder lets go of it.
  if exec 0<>"$2"; then
    (
      # A background command starts with these two ignored, and the job would inherit that for good.
      trap - INT QUIT
      for fd in $later; do exec {fd}>&-; done
      exec setsid --ctty "$BASH" "$keeper" "$spool/$1" "$2" "$node"
    ) <&0 >&0 &
  fi
  fd=${later%% *} later=${later#* }
  [[ $fd ]] && exec 3<&"$fd" {fd}>&-
  shift 2
done
