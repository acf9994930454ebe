# The parent of one job: keeper.sh <spool>/<key> <terminal> <node>, with the terminal's master on descriptor 3.
# Its copy of the master keeps the terminal open when the holder dies, and it records the job's exit status.
# It reports in <key>.run, a line at a time; spool.ts reads that file. keeper.pl does the same, and changes with it.

base=$1 terminal=$2 node=$3

# We share the job's process group. Its signals are ignored and not trapped, because bash loses the exit
# status when a trapped signal and the child's end come together. Keeper.askForRelay sends URG so that they cannot.
group_signals='INT QUIT TERM HUP USR1 USR2 ALRM PIPE TSTP TTIN TTOU'
trap '' $group_signals
trap 'woken=1' URG

# Whoever creates the file runs the job, so a launch that is repeated after a crash starts nothing twice.
set -C
: >"$base.run" || exit
set +C

# A line begins with a line end too, so that what a full disk tore off stands alone.
report() {
  until printf '\n%s;\n' "$*" >>"$base.run"; do
    [[ -e $base.run ]] || return
    sleep 1
  done
}

# A new holder cannot be handed our master, so two cats connect it to the FIFOs that the holder has made.
# The master must block for them, which no shell can arrange; perl does it quicker than node.
relay() {
  [[ -z $relayed && -p $base.out ]] || return
  relayed=1
  (
    perl -e 'fcntl(STDIN, 4, 2) or exit 1' <&3 || "$node" -e 'child_process.spawnSync("true", { stdio: [3] })'
    cat <&3 1<>"$base.out" &
    report relay $! $BASHPID
    exec cat 0<>"$base.in" >&3
  ) >/dev/null &
}

# Waits for the latest background process, and sets $status. URG makes "wait" return early.
await() {
  local child=$!
  woken=1
  while [[ $woken ]]; do
    woken=
    relay
    wait "$child"
    status=$?
  done
}

# Turns this process into what a script from job-script.ts describes. Its own state is in the arguments,
# where no name of the job's environment can meet it.
become() {
  local fields entry passed=()
  local unexportable='^(BASH.*|SHELLOPTS|E?UID|PPID|GROUPS|S?RANDOM|SECONDS|EPOCH.*|LINENO|FUNCNAME|OPTIND|HISTCMD|POSIXLY_CORRECT)$|^[0-9]|[^[:alnum:]_]'
  local exported=()
  mapfile -d '' fields <"$1" || exit 126
  cd -- "${fields[0]}" || { echo "FAILURE (status=1): cannot enter the directory ${fields[0]}"; exit 1; }
  umask "${fields[1]}"
  # All users can read a command line, so only what bash cannot export goes through env.
  for entry in "${fields[@]:3+fields[2]}"; do
    if [[ ${entry%%=*} =~ $unexportable ]]; then passed+=("$entry"); else exported+=("$entry"); fi
  done
  set -- "${#exported[@]}" "${exported[@]}" /usr/bin/env -- "${passed[@]}" "$BASH" "${fields[@]:3:fields[2]}" "${@:2}"
  unset OLDPWD SHELL fields entry passed exported unexportable stat
  export "${@:2:$1}"
  exec "${@:$1+2}"
}

read -ra stat </proc/$$/stat
(
  trap - $group_signals
  if ! [[ -s $base.job ]] || ! printf '\nstarted %s;\n' "$$ ${stat[21]} $BASHPID $terminal $EPOCHREALTIME" >>"$base.run"; then
    # Nothing has run, so the claim is given back.
    rm -f "$base.run"
    kill -KILL $$
    exit
  fi
  exec 2>&1
  become "$base.job"
) <&1 3>&- &
await
[[ -e $base.run ]] && report exited "$status" "$EPOCHREALTIME"

if [[ -e $base.after ]]; then
  (
    trap - $group_signals
    become "$base.after" "$status"
  ) <&1 2>&1 3>&- &
  await
  [[ -e $base.run ]] && report closed
fi

# Unread output would go with the terminal, so we stay until the supervisor has the whole log and kills us.
while [[ -e $base.run ]]; do
  relay
  kill -STOP $$
done
kill -KILL $(jobs -p)
