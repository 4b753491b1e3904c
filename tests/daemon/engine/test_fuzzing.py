"""Any bytes, in a file of any kind, give one acknowledgement and crash no reader or duty."""

import io
import re

from hypothesis import Phase, given, seed, settings
from hypothesis import strategies as st

from daemon.actions.start import started
from daemon.cli.options import parse_time
from daemon.config.site import Site
from daemon.engine.catalogue import KINDS
from tests.formats.test_fuzzing import AWKWARD
from tests.stored import story

# Values that a reader may well take, and that the rules must then cope with.
EXTREME = ("0", "999999999", "0.000001", "-5", "2099-12-31", "1990-01-01", "NSUP", "GT2", "50", "Y")
PIECES = st.sampled_from([*EXTREME, *AWKWARD]).map(str.encode) | st.binary(max_size=8)
EDITS = st.lists(st.tuples(st.integers(0, 40) | st.integers(0, 4000), PIECES), max_size=2)


def edited(content, edits, kept):
    """With some cells replaced, and perhaps cut short."""
    parts = re.split(rb"(,|\r?\n)", content if isinstance(content, bytes) else content.encode())
    for cell, piece in edits:
        parts[2 * (cell % (len(parts) // 2 + 1))] = piece
    return b"".join(parts)[:kept]


def test_edited_files_of_every_kind_through_the_whole_intake(market):
    story.set_up(market).configure("tieline.toml", "[reports]\nfor_parties = false")
    sent, log = [], io.StringIO()

    def send(daemon, file, content):
        sent.append(market.drop(file.name, content, file.party))
        assert daemon.run_once(), log.getvalue()[-3000:]
        assert '"exception"' not in log.getvalue(), log.getvalue()[-3000:]
        assert (len(market.outbox("*/ACK_*")), sent[-1].exists()) == (len(sent), False)

    def fuzz(daemon, file):
        # The site remembers each file, so an example cannot be tried again in a simpler form.
        @seed(len(sent))
        @settings(max_examples=settings().max_examples // 20, phases=[Phase.generate])
        @given(EDITS, st.none() | st.none() | st.integers(0, 900))
        def send_edited(edits, kept):
            send(daemon, file, edited(file.content, edits, kept))

        send_edited()

    for now, arrivals in story.STORY.items():
        with started(Site(market.root), parse_time(now), once=True, log_to=log) as daemon:
            for file in arrivals:
                fuzz(daemon, file)
    assert {ack["kind"] for ack in market.acks()} >= {kind.name for kind in KINDS}
