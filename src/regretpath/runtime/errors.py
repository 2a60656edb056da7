"""The errors that users are meant to see. Each carries one complete message."""

from numbers import Real


class RegretpathError(Exception):
    """The base of every error that the package raises on purpose. Its message is a complete explanation.

    Attributes
    ----------
    exit_status : int
        The status with which the command line exits: 2 for bad input, and 3 for a solver's failure.

    Examples
    --------
    >>> import regretpath as rp
    >>> try:
    ...     rp.read("missing.csv")
    ... except rp.RegretpathError as error:
    ...     print(error.exit_status)
    2
    """

    exit_status = 2


class InputError(RegretpathError, ValueError):
    """A file, a network or an argument cannot be used as given. It is also a ValueError.

    Attributes
    ----------
    line : int or None
        The line of the file at which the fault was found, if there is one.

    Examples
    --------
    >>> import regretpath as rp
    >>> try:
    ...     rp.generate("grid", rows=0)
    ... except rp.InputError as error:
    ...     print(error)
    rows must be a whole number of at least 1, not 0
    """

    line: int | None = None


class NoPathError(InputError):
    """No path joins the origin to the destination, or no solution meets an edited model's constraints.

    Examples
    --------
    >>> import regretpath as rp
    >>> try:
    ...     rp.solve(rp.Network.from_arcs([(1, 2, 0, 1)]), origin=2, destination=1)
    ... except rp.NoPathError as error:
    ...     print(str(error).split(".")[0])
    the network has no path from 2 to 1
    """


class UndefinedError(InputError):
    """The criterion has no value for this trip. Users know it as an InputError."""


class UnboundedError(InputError):
    """A modeller's objective can be improved without limit."""


class TooLargeError(InputError):
    """The work is past a stated limit, or would not fit in memory.

    Examples
    --------
    >>> import regretpath as rp
    >>> try:
    ...     rp.generate("grid", rows=20_000)
    ... except rp.TooLargeError as error:
    ...     print(error)
    generating a grid network: 400,000,000 nodes is past the limit of 100,000,000
    """


class SolverError(RegretpathError, RuntimeError):
    """A solver is unknown, is not installed, or has failed. It is also a RuntimeError.

    Examples
    --------
    >>> import regretpath as rp
    >>> try:
    ...     rp.solve(rp.generate("grid"), solver="no_such_solver")
    ... except rp.SolverError as error:
    ...     print(error.exit_status)
    3
    """

    exit_status = 3


class StoppedEmpty(SolverError):
    """A run reached a limit before it found any solution. Users know it as a SolverError."""


def located(source: str, line: int | None, cause: str) -> InputError:
    """An error that names the file and, where there is one, the line."""
    error = InputError(f"{source}: {cause}" if line is None else f"{source}, line {line}: {cause}")
    error.line = line
    return error


def shown(value: object) -> str:
    """A user's value for a message: quoted if it is text, and cut if it is long."""
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    return str(value)


def printable(label: object) -> str:
    """A user's text for a terminal or a picture, with control characters spelled out."""
    if (text := str(label)).isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def is_number(value: object) -> bool:
    """Whether an argument is a real number. True, False and NaN are not."""
    return isinstance(value, Real) and not isinstance(value, bool) and value == value


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"unknown {name} {shown(value)}: choose from {', '.join(choices)}")


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
