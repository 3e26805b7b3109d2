# What the recipes share. OIDO_CORPORA is the folder of corpora that docs/benchmarks.md describes.
C=${OIDO_CORPORA:?}
HERE=$(dirname "$0")

# `oido train`, in noise. The corpus's other kinds of noise are kept for testing.
train_in_noise() {
    for kind in baby_cry chainsaw clock_tick dog_bark person_sneeze rooster sea_waves \
        dude_miaowing.opus exercise_bike.opus; do
        set -- "$@" --noise "$C/noise/$kind"
    done
    oido train "$@"
}

train_the_eight_commands() {
    train_in_noise "$C/commands/train" --background "$C/librispeech/train" --background "$C/an4" \
        --background "$C/fsdd/train" "$@"
}
