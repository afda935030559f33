# shellcheck shell=bash
# Bash completion for termgate. It asks the program, so it knows whatever --help does.

# The configuration that the line names, as options for another command.
_termgate_config() {
    local i
    for ((i = 2; i < COMP_CWORD - 1; i++)); do
        if [[ ${COMP_WORDS[i]} == -c || ${COMP_WORDS[i]} == --config ]]; then
            config=(-c "${COMP_WORDS[i + 1]/#\~/$HOME}")
        fi
    done
}

# Prints the words that may stand here. Where there are none, bash offers files.
_termgate_words() {
    local program=${1/#\~/$HOME} current=$2 previous=$3 command=${COMP_WORDS[1]} config=()
    _termgate_config
    if ((COMP_CWORD == 1)); then
        "$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
        echo --help --version
    elif [[ $current == -* ]]; then
        "$program" "$command" --help | grep -oE -- '--[a-z][a-z-]*'
        echo --help
    elif [[ $previous == --hosts || $previous == "$command" && $command =~ ^(block|unblock|trace)$ ]]; then
        "$program" check "${config[@]}" | sed -n 's/^Host \([^:]*\):.*/\1/p'
    elif [[ $command == user && $previous =~ ^(remove|passwd)$ ]]; then
        "$program" user list "${config[@]}" | sed 's/^ *\([^ ]*\).*/\1/'
    elif ((COMP_CWORD == 2)); then
        "$program" "$command" --help |
            sed -nE "s/^(Usage:)? +termgate [a-z]+ ([a-z][a-z0-9]*)( .*)?$/\2/p"
    fi
}

_termgate() {
    mapfile -t COMPREPLY < <(compgen -W "$(_termgate_words "$@" 2>/dev/null)" -- "$2" | sort -u)
}

complete -o default -F _termgate termgate
