"""Text as Typst source. It always goes in quoted strings, so none of it is ever markup."""

import unicodedata


def string(text: object) -> str:
    def escaped(character: str) -> str:
        if character in '"\\':
            return "\\" + character
        if character in "\n\t":
            return "\\n" if character == "\n" else "\\t"
        return " " if unicodedata.category(character) in ("Cc", "Cs") else character

    return '"' + "".join(map(escaped, str(text))) + '"'
