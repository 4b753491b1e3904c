"""A long settlement holds up no party's answer, and is never issued on inputs since replaced."""

from functools import partial

from daemon.engine.catalogue import DUTIES
from daemon.engine.intake.queue import Intake
from tests.harness import wait_until
from tests.launching import running
from tests.sabotage import wrap

HEADING = "side,id,acceptance_id,pair_id,cadl_flag,so_flag,original_price,volume\n"
NAME, NOW = "stack_2021-04-01_2.csv", "2021-04-01T02:00"


def stack(price):
    return f"{HEADING}offer,1,,,N,N,{price},10\n"


def hold_settlement(gate):
    def wait(*_):
        gate.touch()
        wait_until(lambda: not gate.exists())

    wrap(DUTIES["gb_settlement"], "run", wait)


def test_a_party_is_answered_while_a_day_is_worked_out(market, tmp_path):
    market.configure("tieline.toml", "[gb]\n[intake]\nquiet_seconds = 0.05\npatience_seconds = 0.1")
    market.drop(NAME, stack(70))
    with running(market, NOW, partial(hold_settlement, gate := tmp_path / "gate")):
        wait_until(gate.exists)
        market.drop("note.csv", "a,b\n1,2\n", "NGEN")
        wait_until(lambda: market.outbox("NGEN/ACK_*"))
        assert not market.names("GB*")
        gate.unlink()
        wait_until(lambda: market.names("GBPRICES*"))
    assert market.command("verify").status == 0


def test_a_day_is_worked_out_again_if_its_input_changes_meanwhile(market, monkeypatch):
    def meanwhile(intake, config, work):
        done = real(intake, config, work)
        if len(market.acks()) == 1:
            market.drop(NAME, stack(80))
            intake.take_waiting(config, lambda _: False)
        return done

    real = Intake.meanwhile
    monkeypatch.setattr(Intake, "meanwhile", meanwhile)
    market.configure("tieline.toml", "[gb]")
    market.drop(NAME, stack(70))
    market.run(NOW)
    assert [row["sbp"] for row in market.rows("GBPRICES_*")] == ["80.00000"]
    assert market.command("verify").status == 0
