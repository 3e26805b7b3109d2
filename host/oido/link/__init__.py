"""The client for a board behind a serial port. docs/protocol.md describes the line."""

from oido.link.device import Device, Status
from oido.link.session import BoardResetError

__all__ = ["BoardResetError", "Device", "Status"]
