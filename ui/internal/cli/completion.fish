# Completion for borrowlab. In ~/.config/fish/config.fish: borrowlab completion fish | source
function __borrowlab_complete
    set -l found (borrowlab completion fish --line=(commandline --current-process --cut-at-cursor) 2>/dev/null)
    if test "$found[1]" = files
        __fish_complete_path (commandline --current-token)
    end
    string join \n -- $found[2..-1]
end
complete --command borrowlab --no-files --arguments '(__borrowlab_complete)'
