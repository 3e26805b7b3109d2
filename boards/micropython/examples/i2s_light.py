"""A Raspberry Pi Pico with an INMP441 switches its LED by voice."""

from machine import I2S, Pin

import oido

ear = oido.Recognizer("home.oido", sample_rate=16000)
led = Pin("LED", Pin.OUT)
microphone = I2S(
    0,
    sck=Pin(10),
    ws=Pin(11),  # on a Pico, always the pin after sck
    sd=Pin(12),
    mode=I2S.RX,
    bits=32,
    format=I2S.MONO,
    rate=16000,
    ibuf=16384,
)
words = bytearray(1024)

while True:
    for command in ear.feed_i2s(words, microphone.readinto(words)):
        if command.text in ("turn on the lights", "turn the lights off"):
            led.value(command.text == "turn on the lights")
        print(command.text, command.intent, command.slots)
