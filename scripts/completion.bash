# shellcheck shell=bash
# Completes utraphy's commands, options and built-in scenarios. They come from its help, so they are never out of date.
_utraphy() {
  local word=$2 commands=() listed one
  for one in "${COMP_WORDS[@]:1:COMP_CWORD-1}" ''; do
    listed=$("$1" "${commands[@]}" --help 2>/dev/null | sed -n '/^Subcommands:/,/^$/s/^  \([a-z]\+\).*/\1/p')
    [[ -n $listed ]] || break
    if [[ -n $one ]] && grep -qxF -- "$one" <<<"$listed"; then
      commands+=("$one")
    fi
  done
  if [[ $word == -* ]]; then
    listed=$("$1" "${commands[@]}" --help 2>/dev/null | sed -n 's/^  \(-.,\)\?\(--[a-z-]\+\).*/\2/p')
  elif [[ $3 == --only ]]; then
    listed=$("$1" conformance --list)
  elif [[ $3 =~ ^(loopback|nodeb|ue|channel|sweep|generate|examples)$ ]]; then
    listed=$("$1" examples | cut -d' ' -f1; compgen -f -X '!*.toml' -- "$word")
  fi
  mapfile -t COMPREPLY < <(compgen -W "$listed" -- "$word")
}
complete -o default -F _utraphy utraphy
