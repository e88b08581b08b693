#!/bin/bash
# Takes panel.png from the real window. It needs cc65, xvfb, xdotool and imagemagick:
#
#   xvfb-run -a -s '-screen 0 1920x1200x24' docs/images/panel.sh target/release/x16port
set -eu
x16port=$(realpath "$1")
images=$(dirname "$(realpath "$0")")
roms=$images/../../roms
scratch=$(mktemp -d)
trap 'kill $(jobs -p); rm -r "$scratch"' EXIT
cd "$scratch"

ca65 -t cx16 --cpu 65C02 -I "$roms/drivers" -I "$roms/examples" "$images/panel.s" -o panel.o
ld65 -C cx16-asm.cfg -u __EXEHDR__ -o panel.prg panel.o cx16.lib
"$x16port" -prg panel.prg -run -user-peripheral uart,io=pty,link=tty -user-peripheral hd44780,io=none &

window=$(xdotool search --sync --name '^x16port')
xdotool windowfocus --sync "$window" key ctrl+u sleep 2
text=$'Hello from the\rCommander X16!'
for ((i = 0; i < ${#text}; i++)); do
    printf %s "${text:i:1}"
    sleep 0.1
done >./tty
# Pause, and measure the echo's start bit.
xdotool sleep 1 key ctrl+t sleep 1 key End Right Tab Right mousemove 0 0 sleep 1
import -window "$window" shot.png
convert shot.png -strip +dither -colors 255 "PNG8:$images/panel.png"
