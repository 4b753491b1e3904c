from email import message_from_string

import pytest

from daemon.channels.mail.authentication import is_vouched_for
from daemon.channels.mail.settings import ImapSettings


def vouched(*results, sender="trading@npow.example", server="mx.operator.example", count=1):
    headers = message_from_string("".join(f"Authentication-Results: {r}\n" for r in results))
    return is_vouched_for(headers, sender, server, count)


@pytest.mark.parametrize(
    "result",
    [
        "dmarc=pass (p=REJECT; dis=NONE) header.from=npow.example",
        "spf=fail smtp.mailfrom=x.example;\n\tDKIM=Pass header.d=NPOW.example header.s=a",
        'dkim=pass header.i=@npow.example header.b="ab/c="; dmarc=none header.from=npow.example',
        "dkim/1 = pass header.d = mail.npow.example",
        "spf=pass (sender (is) permitted) smtp.mailfrom=b=1@bounces.npow.example",
        'spf=pass smtp.mailfrom="trading@npow.example"',
    ],
)
def test_a_pass_for_the_senders_domain(result):
    assert vouched(f"MX.operator.example 1; {result}")


@pytest.mark.parametrize(
    "result",
    [
        "none",
        "dmarc=pass",
        "dmarc=pass header.from=else.example",
        "dmarc=fail header.from=npow.example; spf=pass smtp.mailfrom=a.npow.example",
        "dkim=pass header.d=notnpow.example",
        "dkim=pass header.d=npow.example.else.example",
        "dkim=pass header.d=example",
        "dkim=pass header.d=else.example header.i=@npow.example",
        "dkim=pass header.d=else.example; dkim=fail header.d=npow.example",
        "spf=pass smtp.helo=npow.example",
        "spf=softfail smtp.mailfrom=npow.example",
        "spf=pass smtp.mailfrom=npow.example@else.example",
        "spf=none (; dmarc=pass header.from=npow.example ) smtp.mailfrom=else.example",
        'spf=none smtp.mailfrom="; dmarc=pass header.from=npow.example ;"@else.example',
        'spf=pass smtp.mailfrom="a@npow.example "@else.example',
        "arc=pass (dkim=pass header.d=npow.example)",
    ],
)
def test_anything_else_is_no_pass(result):
    assert not vouched(f"mx.operator.example; {result}")


def test_only_our_own_servers_topmost_header_counts():
    passed = "; dmarc=pass header.from=npow.example"
    assert not vouched()
    assert not vouched("mx.else.example" + passed)
    assert not vouched("mx.operator.example.else.example" + passed)
    assert not vouched("mx.operator.example; none", "mx.operator.example" + passed)
    assert vouched("filter.operator.example; none", "mx.operator.example" + passed)


def test_a_server_that_splits_its_results():
    none, passed = (
        "mx.operator.example; none",
        "mx.operator.example; dkim=pass header.d=npow.example",
    )
    assert vouched(none, passed, count=2)
    assert not vouched(none, none, passed, count=2)
    assert not vouched(passed, "mx.operator.example; dmarc=fail header.from=npow.example")


def test_a_dmarc_pass_may_name_the_parent_that_has_the_policy():
    result = "mx.operator.example; dmarc=pass (p=REJECT sp=REJECT) header.from=npow.example"
    assert vouched(result, sender="trading@desk.npow.example")


def test_a_server_that_does_not_name_itself():
    passed = (
        "spf=pass (sender IP is 192.0.2.1)\n smtp.mailfrom=npow.example; operator.example;"
        " dkim=none (message not signed)\n header.d=none;dmarc=bestguesspass action=none\n"
        " header.from=npow.example;compauth=pass reason=109"
    )
    assert vouched(passed, server="unnamed")
    assert not vouched(passed)
    assert not vouched(passed.replace("spf=pass", "spf=fail"), passed, server="unnamed")
    assert not vouched("mx.operator.example; spf=fail", passed, server="unnamed")
    with pytest.raises(ValueError, match="authserv_id"):
        ImapSettings(host="h", user="u", password_env="P", authserv_id="spf=pass")
