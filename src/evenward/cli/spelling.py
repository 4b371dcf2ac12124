"""Rewrite the keywords that the library's messages name as the command line's flags."""

from evenward.errors import KEYWORD


def flag_for(keyword: str) -> str:
    return f"{'-' if len(keyword) == 1 else '--'}{keyword.replace('_', '-')}"


def with_flags(message: object) -> str:
    """Return the message with its keywords written as flags.

    >>> with_flags("Give `c=`, `link_islands=True` or `missing='zero'`, not `id`.")
    'Give -c, --link-islands or --missing zero, not `id`.'
    """
    return KEYWORD.sub(lambda found: f"{flag_for(found[1])} {found[2] or ''}".rstrip(), str(message))
