"""Where programs written against release 0.1 find the front end's settings."""

from oido.model.sections import FrontEnd as FrontEnd
