"""A Raspberry Pi Pico with an INMP441 prints commands, and blinks while it is awake."""

import asyncio

from machine import I2S, Pin

import oido

ear = oido.Recognizer("home.oido", on_wake=lambda: print("awake"), sample_rate=16000)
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


async def blink() -> None:
    while True:
        led.value(ear.awake and not led.value())
        await asyncio.sleep(0.2)


async def listen() -> None:
    stream, words = asyncio.StreamReader(microphone), bytearray(1024)
    while True:
        for command in ear.feed_i2s(words, await stream.readinto(words)):
            print(command.text, command.intent, command.slots)


async def main() -> None:
    await asyncio.gather(blink(), listen())


asyncio.run(main())
