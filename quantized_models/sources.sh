# What the recipes share. docs/benchmarks.md describes the two folders of corpora.
C=${OIDO_CORPORA:?}
HERE=$(dirname "$0")

# `oido train`, in noise. The corpus's other kinds of noise are kept for testing.
train_in_noise() {
    while read -r noise; do
        eval "set -- \"\$@\" --noise \"$noise\"" # which expands the folder's variable
    done <"$HERE/../noises.txt"
    oido train "$@" --rooms "${OIDO_MORE_CORPORA:?}/rooms"
}

train_the_eight_commands() {
    train_in_noise "$C/commands/train" --background "$C/librispeech/train" --background "$C/an4" \
        --background "$C/fsdd/train" "$@"
}
