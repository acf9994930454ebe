# Runs each piece of code that arrives on fd 3, and answers there with its status and every variable.
# The code's own output goes to stdout. Both streams end each answer with the same mark.
set -o pipefail
shopt -s nullglob
exec 2>&1 4>&1

__report() {
  local IFS=' ' __name __words
  builtin printf '%s' "$__status"
  for __name in "${__names[@]}"; do
    __words="$__name[*]"
    builtin printf '\0%s %s=%s' "${!__name@a}" "$__name" "${!__words}"
  done
  builtin printf '\0\0end\0\0'
}
builtin printf -v __list '"${!%s@}" ' {a..z} {A..Z}

while IFS= builtin read -r -d '' -u 3 __code; do
  builtin eval "$__code" 3<&- 4>&-
  { __status=$?; set +euvx; } 2>/dev/null
  builtin eval "__names=($__list)"
  __report >&3
  builtin printf '\0\0end\0\0' >&4
done
