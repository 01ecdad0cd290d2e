# shellcheck shell=bash
# Completion for xcapctl, xcapd and xcapsim. Commands, options and names come from the programs themselves.

# The rows of a program's help that start with an option, as "--name" or "--name VALUE".
_xcap_options() {
    "$@" --help 2>/dev/null | sed -nE 's/^ {2,6}(-[a-z], ?)?(--[][a-z-]+)( [^ ]+)?.*/\2\3/p' |
        sed -E 's/^--\[no-\](.*)/--\1\n--no-\1/'
}

_xcap_commands() { "$1" --help 2>/dev/null | sed -nE '/^(Subc|C)ommands:/,/^$/s/^  ([a-z-]+).*/\1/p'; }

# The rules that xcapd has last seen; the network is not asked. compgen expands its words, so only plain ids pass.
_xcap_rules() {
    "$1" "${bus[@]}" --timeout 1 --json lines 2>/dev/null | grep -oE '"rule/[[:alnum:]_.-]+"' | tr -d '"'
    return 0
}

# Prints the candidates for an option's value. Fails where it is a file.
_xcap_values() {
    local program=$1 option=$2 placeholder=$3
    case $option in
    --line) "$program" "${bus[@]}" --timeout 1 lines 2>/dev/null | awk 'NR > 1 { print $1 }' ;;
    --quirk | --fault) "$program" --json list "${option#--}s" | sed -nE 's/.*"name": ?"([^"]*)".*/\1/p' ;;
    --note) echo device= firmware= tester= ;;
    --auth) echo gba digest none ;;
    --tls) echo xcap bsf both ;;
    --when) echo busy no-answer not-reachable not-registered ;;
    --rule) _xcap_rules "$program" | cut -d / -f 2 ;;
    --media) echo audio video ;;
    *) [[ ! $placeholder =~ ^(FILE|DIR|LINK|TTY|PROGRAM)$ ]] ;;
    esac
}

# Prints the candidates for the next operand. Fails where it is a file.
_xcap_operands() {
    local program=$1
    shift
    case $#:${1-} in
    0:) _xcap_commands "$program" ;;
    1:status | 1:activate | 1:deactivate)
        "$program" services | awk '/^[a-z]/ { print $1 }'
        _xcap_rules "$program"
        ;;
    1:explain) echo incoming outgoing ;;
    1:xcap) echo get put delete ;;
    1:list) echo cases quirks faults ;;
    *:run) echo all && "$program" list cases | awk '/^ *[0-9]/ { print $1 }' ;;
    1:backup | 1:report | 1:restore | 1:apply) return 1 ;;
    esac
}

_xcap() {
    local program=${1/#\~\//$HOME/} current=$2 options word pending='' candidates
    local -a operands=() bus=()
    options=$(_xcap_options "$program")
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $word == [=:] ]]; then
            pending=${pending:-$word} # bash splits words there, so the next piece is no operand either
        elif [ -n "$pending" ]; then
            pending=''
        elif [[ $word == -* ]]; then
            [ "$word" != --session ] || bus=(--session)
            [[ $'\n'$options != *$'\n'"$word "* ]] || pending=$word
        else
            operands+=("$word")
            [ ${#operands[@]} != 1 ] || options+=$'\n'$(_xcap_options "$program" "$word")
        fi
    done

    COMPREPLY=()
    if [ -n "$pending" ]; then
        candidates=$(_xcap_values "$program" "$pending" "$(awk -v o="$pending" '$1 == o { print $2; exit }' <<<"$options")")
    elif [[ $current == -* || ${program##*/} == xcapd ]]; then
        candidates=$(cut -d ' ' -f 1 <<<"$options" | sort -u)
    else
        candidates=$(_xcap_operands "$program" "${operands[@]}")
    fi || compopt -o default
    mapfile -t COMPREPLY < <(compgen -W "$candidates" -- "$current")
}

complete -F _xcap xcapctl xcapd xcapsim
