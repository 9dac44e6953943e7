"""The error that means the user's input is at fault, not the program."""


class InputError(Exception):
    """A file, option or address cannot be used.

    The message is for the user: it names the place and the cause. The command line prints it and
    exits with status 2.
    """
