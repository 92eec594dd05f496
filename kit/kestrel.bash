# shellcheck shell=bash
# Bash completion for kestrel. The names of commands, options, plugins and keys come from the
# command itself.

_kestrel_commands() {
    "$1" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z-]\+\) .*/\1/p'
}

_kestrel_options() {
    "$1" --help | sed -n '/^Options:/,/^$/s/^ *\(-., \)\?\(--[a-z-]\+\).*/\2/p'
}

_kestrel_sections() {
    "$1" reference 2>/dev/null | sed -n 's/^### //p'
}

# _kestrel_keys PROGRAM SUFFIX: every section.key.
_kestrel_keys() {
    "$1" reference 2>/dev/null | awk -F '`' -v suffix="$2" \
        '/^### / { section = substr($0, 5) } /^\| `/ { print section "." $2 suffix }'
}

_kestrel() {
    local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} choices=()
    case $previous in
    --output | -o | --plugin-path) choices=(-d) ;;
    --threads | =) return ;;
    --unset) choices=(-W "$(_kestrel_keys "$program" '')") ;;
    --set)
        choices=(-W "$(_kestrel_keys "$program" =)")
        compopt -o nospace 2>/dev/null
        ;;
    *)
        if [[ $word == -* ]]; then
            choices=(-W "$(_kestrel_options "$program")")
        elif ((COMP_CWORD == 1)) || [[ $command == help ]]; then
            choices=(-W "$(_kestrel_commands "$program")")
        elif [[ $command == plugins ]]; then
            choices=(-W "$(_kestrel_sections "$program")")
        elif [[ $command == new-plugin ]]; then
            ((COMP_CWORD == 2)) || return
            choices=(-W 'formulation background discretization boundary initial-data diagnostic stepper filter second-order')
        elif [[ $command == plot ]]; then
            choices=(-d)
        else
            choices=(-f -X '!*.ini' -o plusdirs)
        fi
        ;;
    esac
    [[ ${choices[0]} == -W ]] || compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen "${choices[@]}" -- "$word")
}

complete -F _kestrel kestrel
