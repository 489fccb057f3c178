# Completion for borrowlab. In ~/.zshrc, after compinit: eval "$(borrowlab completion zsh)"
_borrowlab() {
    local -a found
    found=(${(f)"$(borrowlab completion zsh --line="${words[1,CURRENT-1]} $PREFIX" 2>/dev/null)"})
    [[ $found[1] == files ]] && _files
    shift found
    compadd -Q -S '' -- ${(M)found:#*=}
    compadd -Q -- ${found:#*=}
}
compdef _borrowlab borrowlab
