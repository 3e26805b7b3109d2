"""A Raspberry Pi Pico blinks its LED, faster at "up" and slower at "down"."""

import asyncio

from machine import UART, Pin
from oido_uart import BoardError
from oido_uart.aio import AsyncBoard

PERIODS_MS = {"up": 100, "down": 500}
period_ms = PERIODS_MS["down"]


async def blink(led: Pin) -> None:
    while True:
        led.toggle()
        await asyncio.sleep_ms(period_ms)


async def obey(board: AsyncBoard) -> None:
    global period_ms
    while True:
        try:
            command = await board.listen()
        except BoardError as error:
            print(error)
            continue
        period_ms = PERIODS_MS.get(command.text, period_ms)
        print(command.text)


async def main() -> None:
    board = AsyncBoard(UART(0, 115200, tx=Pin(0), rx=Pin(1)))
    await asyncio.gather(blink(Pin("LED", Pin.OUT)), obey(board))


asyncio.run(main())
