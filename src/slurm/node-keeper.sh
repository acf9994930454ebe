# The parent of one job on a Slurm node. submission.ts sets these before it: $_base, the stem of the attempt's files;
# $_mark, a line of the job's environment; $_script, which becomes the job; $_grace; and $_farewell.
# The job inherits our variables wherever its environment has their names, hence the underscores.

# Whoever creates the file runs the job: not a second task, a requeued job, or one that the supervisor has given up.
set -C
: 2>/dev/null >"$_base.run" || { echo "FAILURE (status=1): $_base.run cannot be created" && exit 1; }
set +C
[[ -e $_base.job ]] || { rm -f "$_base.run" && exit 1; }

_report() { printf '\n%s;\n' "$*" >>"$_base.run"; }

# A pause without a child, which would count as a process of the job.
exec {_idle}<> <(:)
_pause() { read -rt "$1" -u "$_idle"; }

# Succeeds when the supervisor has given that order, and leaves its argument in $_value.
_ordered() {
  local word rest
  while read -r word _value rest; do
    [[ $word == "$1;" || ($word == "$1" && $rest == *';') ]] && return
  done <"$_base.orders"
  return 1
}

# Finds the job's processes by session and environment, parents first, and succeeds when there are any.
_find() {
  local folder pid stat fields lines
  _pids=()
  for folder in /proc/[0-9]*; do
    pid=${folder#/proc/}
    [[ $pid != "$$" && $pid != "$_watcher" ]] && read -r stat <"$folder/stat" || continue
    fields=(${stat##*) })
    [[ ${fields[0]} == Z ]] && continue
    if [[ ${fields[3]} != "$$" ]]; then
      [[ -O $folder ]] && mapfile -d '' lines <"$folder/environ" && [[ " ${lines[*]} " == *" $_mark "* ]] || continue
    fi
    _pids[pid]=$pid
  done
  ((${#_pids[@]}))
}

# Ends the job on order as "kill" does on the submit host: TERM once, and KILL after the grace.
# The order comes through the shared folder, so it also reaches a node that Slurm has lost.
_watch() {
  _watcher=$BASHPID
  trap '' INT QUIT HUP USR1 USR2 TSTP
  trap '_signalled=1' TERM
  until _pause 1; _ordered stop; do [[ -e /proc/$$ ]] || exit; done
  local deadline=$((SECONDS + _value + 1))
  kill -TERM $$
  [[ $_signalled ]] || { _find && kill -TERM "${_pids[@]}" && kill -CONT "${_pids[@]}"; }
  while _find || [[ -e /proc/$$ ]]; do
    _report alive
    ((SECONDS >= deadline)) && kill -KILL "${_pids[@]}"
    _pause 1
  done
}

# The job runs in the foreground, so these wait for its end and cannot cost us its status.
_signalled=
trap '_signalled=1' TERM HUP
trap : INT QUIT USR1 USR2 ALRM PIPE TSTP

_report started "$SLURM_JOB_ID" "$SLURMD_NODENAME" || exit
printf '%s\n' "SCREENER_LOCATION=$SLURMD_NODENAME" SCREENER_condition_RESUME
exec 2>/dev/null
_watch >/dev/null &
_watcher=$!

(
  [[ $_signalled ]] && exit 143
  exec 2>&1 {_idle}>&-
  eval "$_script"
)
_status=$?
_report status "$_status"

# Slurm kills what is left when we end, and a rollback may have outlived the script that started it.
_deadline=$((SECONDS + _grace + 3))
while [[ $_signalled ]] && ((SECONDS < _deadline)) && _find; do _pause 0.2; done
kill -KILL "$_watcher"

# srun can lose what is printed last, so we stay until the supervisor has found this line in the log.
printf '\n%s\n' "Slurm job $SLURM_JOB_ID on $SLURMD_NODENAME ended with status $_status $_farewell"
_deadline=$((SECONDS + 20))
until _pause 0.1; _ordered seen || ((SECONDS >= _deadline)); do :; done

[[ $_signalled ]] && { _report signalled || exit; }
_report finished
exit "$_status"
