# Completion for borrowlab. In ~/.bashrc: eval "$(borrowlab completion bash)"
_borrowlab() {
    local line=${COMP_LINE:0:COMP_POINT} kind word
    # Bash takes "=" for the end of a word, and replaces only what follows it.
    local typed=${line##* } settled=
    [[ $typed == *=* ]] && settled=${typed%=*}=
    COMPREPLY=()
    {
        read -r kind
        while IFS= read -r word; do COMPREPLY+=("${word#"$settled"}"); done
    } < <(borrowlab completion bash --line="$line" 2>/dev/null)
    if [[ $kind == files ]]; then
        compopt -o filenames 2>/dev/null
        while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$2")
    fi
    if [[ ${COMPREPLY[0]} == *= ]]; then compopt -o nospace 2>/dev/null; fi
}
complete -F _borrowlab borrowlab
