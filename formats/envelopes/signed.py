"""Take out what an opaque S/MIME signature holds (RFC 5652, RFC 8551). It is not checked."""

from collections.abc import Iterator

from asn1crypto import cms  # type: ignore[import-untyped]

from formats.envelopes.parts import TooLargeError
from market.faults import FaultError

# Programs that sign as they send cut the content into pieces of a kilobyte or more.
MOST_ELEMENTS = 100_000

_CONSTRUCTED = 0x20
_LONG_LENGTH = 0x80


def signed_content(signed: bytes) -> bytes | None:
    """Unwrap the bytes that were signed. Returns None for a signature or certificate alone."""
    try:
        # The library sets no bound on its work, and joins the pieces in quadratic time.
        for _ in _primitives(signed):
            pass
        content = cms.ContentInfo.load(signed)["content"]["encap_content_info"]["content"]
        if not content.contents:
            return None
        return b"".join(_primitives(content.contents)) if content.method else content.contents
    except TooLargeError:
        raise
    except Exception as error:  # The library raises whatever damaged bytes lead it to.
        message = "The signed mail is damaged or cut short. Send it again."
        raise FaultError("damaged", message) from error


def _primitives(encoded: bytes) -> Iterator[bytes]:
    """The bytes of each BER element that holds no others, in order (X.690 8.1)."""
    position = 0
    for _ in range(MOST_ELEMENTS):
        if position + 2 > len(encoded):
            return
        tag, length = encoded[position : position + 2]
        position += 2
        if length & _LONG_LENGTH:
            digits = encoded[position : position + length - _LONG_LENGTH]
            position, length = position + len(digits), int.from_bytes(digits)
        if not tag & _CONSTRUCTED:
            if position + length > len(encoded):
                raise ValueError("an element is longer than what holds it")
            yield encoded[position : position + length]
            position += length
    raise TooLargeError("The signed mail has too many parts.")
