"""A Raspberry Pi Pico turns its LED on at "go" and off at "stop"."""

from machine import UART, Pin
from oido_uart import Board, BoardError

led = Pin("LED", Pin.OUT)
board = Board(UART(0, 115200, tx=Pin(0), rx=Pin(1)))

while True:
    try:
        command = board.listen()
    except BoardError as error:
        print(error)
        continue
    if command.text in ("go", "stop"):
        led.value(command.text == "go")
    print(command.text)
