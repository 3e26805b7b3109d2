#!/bin/sh
. "$(dirname "$0")/../sources.sh"
train_the_eight_commands -o "$HERE/commands.oido" --scorer net --false-alarms 18 --false-accepts 0.02 \
    --description "Eight English commands, for chips with 8 KB of RAM to spare"
